package hackrf

import "testing"

func TestHaltWaitsForTheFirmware(t *testing.T) {
	polls := 0
	d := &device{handle: 1, stop: func(handle) status { return statusOK }}
	d.lib = &library{readM0: func(_ handle, s *m0State) status {
		*s = m0State{}
		if polls++; polls < 4 {
			s.mode, s.shortfalls = m0Receiving, 1
		}
		return statusOK
	}}
	if err := d.halt(); err != nil {
		t.Fatal(err)
	}
	if s, err := d.state(); err != nil || s.shortfalls != 0 {
		t.Errorf("the state after a stop is %+v, %v", s, err)
	}
}

func TestAClosedFollowerNeedsNoTrigger(t *testing.T) {
	waits := false
	d := &device{handle: 1, lib: &library{
		setTriggerWait: func(_ handle, on bool) status { waits = on; return statusOK },
		close:          func(handle) status { return statusOK },
	}}
	if d.setFollowing(d.handle, true); !waits {
		t.Fatal("it does not follow")
	}
	if d.close(); waits {
		t.Error("it still waits for a trigger")
	}
}
