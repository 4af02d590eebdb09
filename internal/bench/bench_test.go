package bench

import (
	"strings"
	"testing"
)

func BenchmarkTargets(b *testing.B) {
	for _, target := range Targets() {
		b.Run(strings.ReplaceAll(target.Name, "/", " of "), func(b *testing.B) {
			work, err := target.Make(b.Context())
			if err != nil {
				b.Fatal(err)
			}
			total, start := 0, cpuTime()
			for b.Loop() {
				amount, err := work()
				if total += amount; err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(total)/(cpuTime()-start).Seconds()/1e6, "M"+target.Unit)
		})
	}
}
