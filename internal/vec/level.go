package vec

import (
	"os"
	"runtime"

	"golang.org/x/sys/cpu"
)

var useAVX2 = runtime.GOARCH == "amd64" && cpu.X86.HasAVX2 && cpu.X86.HasFMA && cpu.X86.HasPOPCNT && cpu.X86.HasBMI2 &&
	os.Getenv("STSDR_SIMD") != "off"

// Level names the kernels in use: "avx2" or "go".
func Level() string {
	if useAVX2 {
		return "avx2"
	}
	return "go"
}

// vectored returns how many of n elements go to an assembly kernel that takes
// width at a time, a power of two.
func vectored(n, width int) int {
	mask := 0
	if useAVX2 {
		mask = -width
	}
	return n & mask // in this form the compiler sees 0 ≤ result ≤ n, and drops bounds checks
}

// first returns s[:n], and panics if s is shorter, whatever its capacity.
func first[T any](s []T, n int) []T { return s[:n:len(s)] }
