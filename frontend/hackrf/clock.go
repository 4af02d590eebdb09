package hackrf

import "time"

// A clock tells the time of the radio's samples. Where none flow it goes by the
// wall, at the pace at which they were last seen to flow.
type clock struct {
	at   time.Duration
	wall time.Time // when it was at

	flowed, took float64 // seconds of samples and of wall time, the older counting less
}

// pace is at most 1: samples seem faster only while a backlog clears.
func (c *clock) pace() float64 {
	if c.flowed >= c.took {
		return 1
	}
	return c.flowed / c.took
}

func (c *clock) read(wall time.Time) time.Duration {
	return c.at + time.Duration(c.pace()*float64(wall.Sub(c.wall)))
}

func (c *clock) set(at time.Duration, wall time.Time) { c.at, c.wall = at, wall }

// advance is set, with nothing but samples of one stream since the last setting.
func (c *clock) advance(at time.Duration, wall time.Time) {
	const memory = 0.97
	c.flowed = memory*c.flowed + (at - c.at).Seconds()
	c.took = memory*c.took + wall.Sub(c.wall).Seconds()
	c.set(at, wall)
}
