package vec

import (
	"os"
	"regexp"
	"testing"
)

// avo silently takes registers 16 to 31 when it runs short, and those need AVX-512.
func TestAssemblyNeedsOnlyAVX2(t *testing.T) {
	source, err := os.ReadFile("kernels_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	if found := regexp.MustCompile(`\b[XYZ](1[6-9]|[23]\d)\b|AVX512`).Find(source); found != nil {
		t.Errorf("the assembly uses %s", found)
	}
}
