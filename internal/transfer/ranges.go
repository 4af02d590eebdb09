package transfer

import (
	"fmt"
	"slices"
	"sort"
)

// A Range is the frames First to Last. Last is Unknown if the end never came.
type Range struct{ First, Last int }

// Unknown is the end of a stream whose last frame is missing.
const Unknown = -1

func (r Range) String() string {
	switch r.Last {
	case Unknown:
		return fmt.Sprintf("%d to the end", r.First)
	case r.First:
		return fmt.Sprint(r.First)
	}
	return fmt.Sprintf("%d-%d", r.First, r.Last)
}

// ranges is a set of frame numbers, sorted and without touching neighbours.
type ranges []Range

// add reports whether the frame was new.
func (set *ranges) add(frame int) bool {
	s := *set
	i := sort.Search(len(s), func(i int) bool { return s[i].Last >= frame-1 })
	switch {
	case i == len(s) || s[i].First > frame+1:
		*set = slices.Insert(s, i, Range{frame, frame})
	case s[i].First == frame+1:
		s[i].First = frame
	case s[i].Last >= frame:
		return false
	case i+1 < len(s) && s[i+1].First == frame+1:
		s[i].Last = s[i+1].Last
		*set = slices.Delete(s, i+1, i+2)
	default:
		s[i].Last = frame
	}
	return true
}

// gaps returns what is missing up to the last frame, which may be Unknown.
func (set ranges) gaps(last int) (gaps []Range) {
	next := 0
	for _, r := range set {
		if r.First > next {
			gaps = append(gaps, Range{next, r.First - 1})
		}
		next = r.Last + 1
	}
	if last == Unknown || last >= next {
		gaps = append(gaps, Range{next, last})
	}
	return gaps
}
