package iqfile

import (
	"crypto/sha512"
	"hash"
	"sync"
)

const checksumBlock = 512 << 10

// A checksum hashes one block on another goroutine while the next one fills.
// It needs no closing.
type checksum struct {
	hash             hash.Hash
	filling, hashing []byte
	busy             sync.WaitGroup
	work             func() // made once, so that starting it allocates nothing
}

func newChecksum() *checksum {
	c := &checksum{hash: sha512.New(), filling: make([]byte, 0, checksumBlock), hashing: make([]byte, 0, checksumBlock)}
	c.work = func() {
		c.hash.Write(c.hashing)
		c.busy.Done()
	}
	return c
}

func (c *checksum) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		n := min(len(rest), checksumBlock-len(c.filling))
		c.filling, rest = append(c.filling, rest[:n]...), rest[n:]
		if len(c.filling) == checksumBlock {
			c.busy.Wait()
			c.filling, c.hashing = c.hashing[:0], c.filling
			c.busy.Add(1)
			go c.work()
		}
	}
	return len(p), nil
}

func (c *checksum) sum() []byte {
	c.busy.Wait()
	c.hash.Write(c.filling)
	c.filling = c.filling[:0]
	return c.hash.Sum(nil)
}
