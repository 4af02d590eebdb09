package naming

import "testing"

func FuzzNameAndSidecar(f *testing.F) {
	for _, seed := range []string{
		"gqrx_20240101_120000_145500000_1800000_fc.raw", "x_868.950M_1M6.cu8", "x_2.4GHz_8Msps.cs8", "center_frequency=1e9\r\nsample_rate=500000",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		named := FromName(text)
		sidecar, _ := FromSidecar(text)
		for _, v := range []float64{named.Rate, named.Freq, sidecar.Rate, sidecar.Freq} {
			if valid := v == 0 || v >= 1 && v <= maxHz; !valid {
				t.Fatalf("%q gives %g Hz", text, v)
			}
		}
	})
}
