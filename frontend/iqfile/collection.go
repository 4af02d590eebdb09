package iqfile

import (
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/stsdr/stsdr/frontend"
)

// A collection is a .sigmf-collection file.
type collection struct {
	Body struct {
		Version     string      `json:"core:version"`
		Description string      `json:"core:description,omitempty"`
		Extensions  []extension `json:"core:extensions,omitempty"`
		Streams     []stream    `json:"core:streams"`
	} `json:"collection"`
}

// A stream names a recording, with the SHA-512 of its metadata.
type stream struct {
	Name string `json:"name"`
	Hash string `json:"hash"`
}

// UnmarshalJSON takes an object, or the older pair.
func (s *stream) UnmarshalJSON(text []byte) error {
	type object stream
	var pair [2]string
	if json.Unmarshal(text, &pair) == nil {
		s.Name, s.Hash = pair[0], pair[1]
	} else if json.Unmarshal(text, (*object)(s)) != nil {
		return errors.New("each of core:streams must have a name and a hash")
	}
	return nil
}

func (s stream) metaName() string {
	if hasExt(s.Name, metaExt) {
		return s.Name
	}
	return s.Name + metaExt
}

// openCollection opens a collection's recordings, as antennas in their order.
func (o *opener) openCollection(f folder, name string) ([]*dataset, error) {
	var c collection
	if _, err := readJSON(f, name, false, &c); err != nil {
		return nil, err
	}
	shown := f.show(name)
	if n := len(c.Body.Streams); n < 1 || n > frontend.MaxAntennas {
		return nil, fmt.Errorf("%s has %d core:streams; it must have 1 to %d", shown, n, frontend.MaxAntennas)
	}
	if err := checkExtensions(c.Body.Extensions); err != nil {
		return nil, fmt.Errorf("%s: %w", shown, err)
	}
	var all []*dataset
	for _, s := range c.Body.Streams {
		if !filepath.IsLocal(s.Name) || strings.Contains(s.Name, `\`) {
			return nil, fmt.Errorf("%s: the stream %.80q must be in the collection's folder", shown, s.Name)
		}
		d, err := o.openSigMF(f, locate(f, s.metaName()), true)
		if err != nil {
			return nil, err
		}
		if s.Hash != "" && !strings.EqualFold(s.Hash, d.metaSum) && !o.SkipChecksum {
			d.warnf("its metadata has changed since %s was made", shown)
		}
		if d.meta != "" {
			d.collection, d.info.Container = shown, "SigMF collection"
		}
		if c.Body.Description != "" {
			d.info.Description = c.Body.Description
		}
		all = append(all, d)
	}
	return all, nil
}

// locate allows for archives that give each recording a folder of its own name.
func locate(f folder, meta string) string {
	if a, ok := f.(inArchive); ok {
		if nested := path.Join(stem(meta), meta); slices.Contains(a.Names, path.Join(a.folder, nested)) {
			return nested
		}
	}
	return meta
}
