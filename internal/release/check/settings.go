package check

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// The checks, as a definition names them.
const (
	Volume     = "volume"
	Coverage   = "coverage"
	Level      = "level"
	Medians    = "medians"
	Outliers   = "outliers"
	Excluded   = "excluded"
	Pairs      = "pairs"
	Duplicates = "duplicates"
	ReusedIDs  = "reused_ids"
	NAV        = "nav"
	Rate       = "rate"
	Dividend   = "dividend"
)

const (
	// deviations is no check. It is how many standard deviations of its own noise a figure may always move.
	deviations = "deviations"
	// All is the key that turns off every check that has no key of its own.
	All = "all"
)

// defaults has each threshold, and the bounds that it must lie strictly between.
var defaults = map[string]struct{ threshold, above, below float64 }{
	Volume:     {1.75, 1, math.Inf(1)},
	Coverage:   {0.3, 0, 1},
	Level:      {1.1, 1, math.Inf(1)},
	Medians:    {1.2, 1, math.Inf(1)},
	Outliers:   {0.05, 0, 1},
	Excluded:   {0.15, 0, 1},
	Pairs:      {0.3, 0, 1},
	Duplicates: {0.1, 0, 1},
	ReusedIDs:  {0.05, 0, 1},
	NAV:        {1.3, 1, math.Inf(1)},
	Rate:       {1.5, 0, math.Inf(1)},
	Dividend:   {5, 1, math.Inf(1)},
	deviations: {5, 0, math.Inf(1)},
}

// Settings are the thresholds that a definition gives, by check. The others have their defaults.
type Settings map[string]Threshold

// Threshold is how far a figure may be from usual.
type Threshold float64

// The thresholds that are words.
const (
	off Threshold = -1
	on  Threshold = -2 // with its default
)

// MarshalText implements [encoding.TextMarshaler].
func (t Threshold) MarshalText() ([]byte, error) {
	switch t {
	case off:
		return []byte("off"), nil
	case on:
		return []byte("on"), nil
	}
	return strconv.AppendFloat(nil, float64(t), 'g', -1, 64), nil
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *Threshold) UnmarshalText(text []byte) error {
	switch v, err := strconv.ParseFloat(string(text), 64); {
	case slices.Contains([]string{"off", "false"}, strings.ToLower(string(text))):
		*t = off
	case slices.Contains([]string{"on", "true"}, strings.ToLower(string(text))):
		*t = on
	case err != nil || !(v > 0):
		return fmt.Errorf("write a number above 0, or off, not %q", text)
	default:
		*t = Threshold(v)
	}
	return nil
}

// Validate refuses an unknown check, and a threshold that makes no sense for its check.
func (s Settings) Validate() error {
	for _, name := range slices.Sorted(maps.Keys(s)) {
		d, known := defaults[name]
		switch v := float64(s[name]); {
		case name == All && v > 0:
			return fmt.Errorf("write on or off, or give each check its own threshold, not %g for all", v)
		case name == All:
		case !known:
			return fmt.Errorf("unknown check %q: the keys here are %s", name, strings.Join(slices.Sorted(maps.Keys(defaults)), ", "))
		case name == deviations && s[name] == off:
			return fmt.Errorf("%s is no check, and cannot be off", name)
		case v < 0 || d.above < v && v < d.below:
		case d.below == 1:
			return fmt.Errorf("%s is a share, such as %g, and must be below 1", name, d.threshold)
		default:
			return fmt.Errorf("%s must be a finite number above %g, such as %g", name, d.above, d.threshold)
		}
	}
	return nil
}

// threshold returns a check's, or 0 if it is off.
func (s Settings) threshold(name string) float64 {
	switch t, given := s[name]; {
	case t > 0:
		return float64(t)
	case t == off, !given && s[All] == off && name != deviations:
		return 0
	}
	return defaults[name].threshold
}

// AllOff reports whether no check is on.
func (s Settings) AllOff() bool {
	for name := range defaults {
		if name != deviations && s.threshold(name) != 0 {
			return false
		}
	}
	return true
}
