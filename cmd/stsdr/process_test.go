package main

import (
	"errors"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// With this in its environment, the test binary is stsdr.
const beMain = "STSDR_TEST_MAIN=1"

func TestMain(m *testing.M) {
	if name, value, _ := strings.Cut(beMain, "="); os.Getenv(name) == value {
		main()
	}
	os.Exit(m.Run())
}

// A process is stsdr running by itself, with its output in files.
type process struct {
	*exec.Cmd
	shell          *shell
	stdout, stderr string
}

func (s *shell) start(environment []string, line string) *process {
	s.Helper()
	folder := s.TempDir()
	stdout, stderr := must(os.Create(folder+"/stdout")), must(os.Create(folder+"/stderr"))
	p := &process{exec.CommandContext(s.Context(), must(os.Executable()), strings.Fields(line)...), s, stdout.Name(), stderr.Name()}
	p.Env, p.Stdout, p.Stderr = append(environment, beMain), stdout, stderr
	if err := errors.Join(p.Start(), stdout.Close(), stderr.Close()); err != nil {
		s.Fatal(err)
	}
	s.Cleanup(func() { _ = p.Wait() })
	return p
}

// ends waits for the exit status, and makes the process the shell's last command.
func (p *process) ends(status int) *shell {
	s := p.shell
	s.Helper()
	_ = p.Wait()
	if s.stdout, s.stderr = string(s.read(p.stdout)), string(s.read(p.stderr)); p.ProcessState.ExitCode() != status {
		s.Fatalf("%v: %v, want status %d\n%s%s", p.Args[1:], p.ProcessState, status, s.stdout, s.stderr)
	}
	return s
}

// await returns once something has happened. The limit only keeps a fault from hanging.
func (s *shell) await(what string, happened func() bool) {
	s.Helper()
	for limit := time.Now().Add(2 * time.Minute); !happened(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(limit) {
			s.Fatalf("still waiting for %s", what)
		}
	}
}
