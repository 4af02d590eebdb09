package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"text/tabwriter"
	"time"

	"golang.org/x/term"

	"github.com/stsdr/stsdr/internal/safefile"
)

// A console prints results to standard output, and progress and warnings to
// standard error.
type console struct {
	out, log io.Writer
	json     bool
	err      error // the first failure to write a result

	readerLeft func() // if set, it is called when the results' pipe has closed

	terminal bool // progress is shown only there
	shown    bool
	due      time.Time
}

func newConsole(stdout, stderr io.Writer, asJSON bool) *console {
	file, ok := stderr.(*os.File)
	return &console{
		out: stdout, log: stderr, json: asJSON,
		terminal: ok && term.IsTerminal(int(file.Fd())), due: time.Now().Add(300 * time.Millisecond),
	}
}

// yieldStdout moves the results to standard error if data goes to standard output.
func (c *console) yieldStdout(outputs ...string) {
	if slices.Contains(outputs, safefile.Stdio) {
		c.out = c.log
	}
}

// Write prints results.
func (c *console) Write(p []byte) (int, error) {
	c.endProgress()
	if _, err := c.out.Write(p); err != nil && c.err == nil {
		if c.err = err; errors.Is(err, syscall.EPIPE) && c.readerLeft != nil {
			c.readerLeft()
		}
	}
	return len(p), nil
}

func (c *console) printf(format string, args ...any) { _, _ = fmt.Fprintf(c, format, args...) }

func (c *console) warnf(format string, args ...any) {
	c.endProgress()
	_, _ = fmt.Fprintf(c.log, "stsdr: "+format+"\n", args...)
}

func (c *console) object(v any) {
	if err := json.NewEncoder(c).Encode(v); err != nil && c.err == nil {
		c.err = err
	}
}

// table prints rows in aligned columns.
func (c *console) table(rows [][]string) {
	w := tabwriter.NewWriter(c, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		_, _ = fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	_ = w.Flush()
}

// progressDue reports whether it is time to call progress.
func (c *console) progressDue() bool { return c.terminal && time.Now().After(c.due) }

// progress redraws the status line, with a bar if the total is known.
func (c *console) progress(done, total float64, text string) {
	const width = 24
	if total > 0 {
		share := min(1, done/total)
		filled := int(share * width)
		text = fmt.Sprintf("%s%s %3.0f%%  %s", strings.Repeat("█", filled), strings.Repeat("░", width-filled), 100*share, text)
	}
	if columns, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && columns > 1 {
		text = fmt.Sprintf("%.*s", columns-1, text)
	}
	_, _ = fmt.Fprint(c.log, "\r\x1b[K", text)
	c.shown, c.due = true, time.Now().Add(100*time.Millisecond)
}

func (c *console) endProgress() {
	if c.shown {
		_, _ = fmt.Fprint(c.log, "\r\x1b[K")
		c.shown = false
	}
}

// A number is a measurement. Where there is none it is NaN, and null in JSON.
type number float64

func (n number) missing() bool { return math.IsNaN(float64(n)) || math.IsInf(float64(n), 0) }

func (n number) appendJSON(dst []byte) []byte {
	if n.missing() {
		return append(dst, "null"...)
	}
	return strconv.AppendFloat(dst, float64(n), 'g', 8, 64)
}

// MarshalJSON implements json.Marshaler.
func (n number) MarshalJSON() ([]byte, error) { return n.appendJSON(nil), nil }

// format gives a dash for a missing number.
func (n number) format(format string) string {
	if n.missing() {
		return "-"
	}
	return fmt.Sprintf(format, float64(n))
}

func plural[N int | int64](count N, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return fmt.Sprint(count, " ", noun)
}
