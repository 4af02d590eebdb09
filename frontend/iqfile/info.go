package iqfile

import "time"

// An Origin says where a rate or a frequency was found. It is empty if nowhere.
type Origin string

// The origins, in their order of precedence without Options.Override.
const (
	FromMetadata Origin = "metadata" // SigMF, or the file's header
	FromSidecar  Origin = "sidecar"
	FromName     Origin = "name"
	FromOptions  Origin = "options"
)

// Info is what is known of a recording besides its Format. Of several files,
// the first speaks for all, except in Warnings.
type Info struct {
	Container  string // for people: "SigMF", "WAV", "raw" and so on
	SampleType string // in SigMF's spelling, which Options.Format takes
	Real       bool

	RateFrom, FreqFrom Origin

	Description, Recorder, Hardware string
	Time                            time.Time      // of the first sample; zero if unknown
	Settings                        map[string]any // as in Options; numbers are json.Number
	Checksum                        bool           // reading to the end verifies a SHA-512

	// Warnings name what Read passes over, such as lost samples, a change of
	// frequency or a repaired length. Show them to the user.
	Warnings []string
}

// Info describes the recording.
func (r *Reader) Info() Info { return r.info }
