package audit

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"lintel/internal/build"
	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/public/feed"
	"lintel/internal/stats"
)

// tolerance is the relative difference between unrounded values that another platform may cause.
const tolerance = 1e-7

// comparison compares an index's releases, in order, with what they come out as.
type comparison struct {
	published map[place]float64
	// others has, for each other platform, the number of its releases and the largest difference in them.
	others map[string]difference
}

type place struct {
	series string
	period calendar.Period
}

type difference struct {
	releases int
	largest  float64
}

// compare takes the unrounded values of one release. Those that this platform made must be published alike.
func (c *comparison) compare(published, computed []method.Value, decimals int, platform string, noLevels map[string]bool) error {
	if c.published == nil {
		c.published, c.others = map[place]float64{}, map[string]difference{}
	}
	err := firstDifference(feed.Levels(published, decimals), feed.Levels(computed, decimals))
	if platform != build.Platform() {
		largest, beyond := c.within(published, computed, decimals, noLevels)
		if err = beyond; largest > 0 || platform != "" {
			c.others[platform] = difference{c.others[platform].releases + 1, max(c.others[platform].largest, largest)}
		}
	}
	for _, v := range published {
		c.published[place{v.Series, v.Period}] = v.Level
	}
	return err
}

// within returns the largest relative difference, or an error if one is beyond the tolerance. A value that only
// one side restates must be within it of rounding to what stood before. A series that is no level is in percent, and
// may be near zero, so its differences are relative to 100.
func (c *comparison) within(published, computed []method.Value, decimals int, noLevels map[string]bool) (largest float64, err error) {
	scale := func(v method.Value) float64 {
		if noLevels[v.Series] {
			return 100
		}
		return v.Level
	}
	stands := func(v method.Value) bool {
		was, known := c.published[place{v.Series, v.Period}]
		return known && slices.ContainsFunc([]float64{-tolerance * scale(v), tolerance * scale(v)}, func(by float64) bool {
			return stats.Round(v.Level+by, decimals) == stats.Round(was, decimals) || stats.Round(v.Level, decimals) == stats.Round(was+by, decimals)
		})
	}
	again := map[place]method.Value{}
	for _, v := range computed {
		again[place{v.Series, v.Period}] = v
	}
	for _, was := range published {
		is, both := again[place{was.Series, was.Period}]
		delete(again, place{was.Series, was.Period})
		switch apart := math.Abs(is.Level-was.Level) / scale(was); {
		case !both && stands(was):
		case !both:
			return largest, firstDifference(feed.Levels([]method.Value{was}, decimals), nil)
		case !(apart <= tolerance) || is.Status != was.Status:
			return largest, cmp.Or(
				firstDifference(feed.Levels([]method.Value{was}, decimals), feed.Levels([]method.Value{is}, decimals)),
				fmt.Errorf("%s for %s was %v before rounding, and comes out as %v", was.Series, was.Period, was.Level, is.Level))
		default:
			largest = max(largest, apart)
		}
	}
	return largest, firstDifference(nil, feed.Levels(slices.DeleteFunc(slices.Collect(maps.Values(again)), stands), decimals))
}

func (c *comparison) notes() (notes []string) {
	for _, platform := range slices.Sorted(maps.Keys(c.others)) {
		d := c.others[platform]
		notes = append(notes, fmt.Sprintf("%d determinations were made on %s, and this is %s: their unrounded values are compared within %g, and differ by at most %.1g",
			d.releases, cmp.Or(platform, "a platform that is not on record"), build.Platform(), tolerance, d.largest))
	}
	return notes
}

func firstDifference(published, computed []feed.Level) error {
	for i := range max(len(published), len(computed)) {
		switch {
		case i == len(published):
			return fmt.Errorf("%s for %s comes out as %s, and was not published", computed[i].Series, computed[i].Period, computed[i].Value)
		case i == len(computed) || published[i].Series != computed[i].Series || published[i].Period != computed[i].Period:
			return fmt.Errorf("the values differ from %s for %s on, which was published as %s", published[i].Series, published[i].Period, published[i].Value)
		case published[i] != computed[i]:
			p, c := published[i], computed[i]
			return fmt.Errorf("%s for %s was published as %s (%s) and comes out as %s (%s)", p.Series, p.Period, p.Value, p.Status, c.Value, c.Status)
		}
	}
	return nil
}
