package check

import (
	"fmt"
	"math"

	"lintel/internal/method"
)

const squareFeet = 10.7639 // in a square metre

// near reports whether a factor is within the noise of a period's median from another.
func near(factor, to float64) bool { return factor > 0 && math.Abs(math.Log(factor/to)) < 0.2 }

// withFactor adds a hint to a finding whose distance from usual is that of a common mistake.
func (r Reading) withFactor() Reading {
	factor, word := r.Value/r.Usual, "times"
	if !r.Unusual || !(factor > 0) {
		return r
	}
	larger := factor > 1
	if !larger {
		factor, word = 1/factor, "times less than"
	}
	say := func(by, cause string) {
		r.Hint = fmt.Sprintf("that is about %s %s the usual, as with %s", by, word, cause)
	}
	feet := near(factor, squareFeet) && (r.Figure == medianArea || r.Figure == medianPerSqm)
	switch {
	case feet && factor > math.Sqrt(10*squareFeet):
		say("10.76", "square feet mixed up with square metres")
	case feet:
		say("10 or 10.76", "a slipped decimal, or square feet mixed up with square metres")
	case near(factor, 10):
		say("10", "a slipped decimal")
	case near(factor, 100) && r.Check == Rate:
		say("100", "basis points or a fraction in place of percent")
	case near(factor, 100):
		say("100", "cents mixed up with whole units, or a slipped decimal")
	case near(factor, 1000):
		say("1000", "thousands mixed up with whole units, or a misread decimal mark")
	case near(factor, 1e4), near(factor, 1e6):
		say(whole(math.Pow10(int(math.Round(math.Log10(factor))))), "another unit")
	}
	if r.Figure != string(method.Growth) {
		return r
	}
	for _, split := range [][2]float64{{4, 3}, {3, 2}, {2, 1}, {5, 2}, {3, 1}, {4, 1}, {5, 1}, {6, 1}, {7, 1}, {8, 1}, {10, 1}, {15, 1}, {20, 1}, {25, 1}, {50, 1}, {100, 1}} {
		if math.Abs(math.Log(factor*split[1]/split[0])) > 0.055 {
			continue
		}
		if larger {
			split[0], split[1] = split[1], split[0]
		}
		if r.Hint != "" {
			r.Hint += "; "
		}
		r.Hint += fmt.Sprintf("a %g:%g split would explain it, and is sent as the value %s of the fund's series of splits", split[0], split[1], amount(split[0]/split[1]))
	}
	return r
}
