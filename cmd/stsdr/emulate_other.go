//go:build !linux

package main

import "os"

// The emulator refuses to start here, so no child ever gets a signal.
var passedSignals = []os.Signal{os.Interrupt}

func fromKeyboard(os.Signal) bool { return false }
