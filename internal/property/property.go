// Package property runs the tests' property checks with a fixed seed.
package property

import (
	"flag"
	"testing"

	"pgregory.net/rapid"
)

// The flag -rapid.seed still chooses another seed, and 0 a random one.
func init() {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}

// Check is rapid.Check.
func Check(t *testing.T, holds func(*rapid.T)) {
	t.Helper()
	rapid.Check(t, holds)
}
