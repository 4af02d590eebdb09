package main

import "testing"

// These check the counting, not the speed.
func TestBench(t *testing.T) {
	s := newShell(t)
	if got := s.run("bench --code stlc --time 1ms --json").summary(); got["frames_ok"] != 8.0 || got["rx_sps"].(float64) <= 0 || got["tx_sps"].(float64) <= 0 {
		t.Errorf("throughput: %v", got)
	}
	if got := s.run("bench --latency 5 --json").summary(); got["turns"] != 5.0 || got["median_s"].(float64) <= 0 || got["p99_s"] != got["max_s"] {
		t.Errorf("latency: %v", got)
	}
	// All of this signal fits in the ring.
	if got := s.run("bench --soak 100ms --json").summary(); got["frames"] != 48.0 || got["frames_ok"] != 48.0 || got["frames_dropped"] != 0.0 {
		t.Errorf("soak: %v", got)
	}
	s.expect(exitUsage, "bench --mod qam32").says("qam16")
}

func TestAnOverloadedReceiverDropsWholeFrames(t *testing.T) {
	got := newShell(t).expect(exitFailed, "bench --soak 100ms --rate 2G --json").summary()
	good, dropped := got["frames_ok"].(float64), got["frames_dropped"].(float64)
	if got["overruns"] == 0.0 || dropped == 0 || good+dropped != got["frames"] {
		t.Errorf("soak: %v", got)
	}
}
