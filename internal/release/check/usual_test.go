package check

import (
	"math"
	"math/rand/v2"
	"testing"

	"lintel/internal/calendar"
)

func TestAValueNearTheLatestIsNearWhatIsExpected(t *testing.T) {
	random, near := rand.New(rand.NewPCG(1, 1)), 0
	for range 3000 {
		var points []point
		for month := range 1 + random.IntN(40) {
			points = append(points, point{end: calendar.Month(24000 + month).Last(), value: random.NormFloat64()})
		}
		x, width, next := random.NormFloat64(), random.Float64(), calendar.Month(24000+len(points)).Last()
		if nearLatest(points, func(p point) float64 { return p.value }, x, width) {
			if near++; math.Abs(nearest(linear.of(points).expected(next), x)-x) >= width {
				t.Fatalf("%v is not within %v of what %v lead one to expect", x, width, points)
			}
		}
	}
	if near < 500 {
		t.Errorf("only %d values are near", near)
	}
}
