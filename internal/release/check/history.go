package check

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"lintel/internal/calendar"
)

// History has each figure's latest values, in order of period. A count is the one that the period had when
// it was released, so deeds that are always late do not make the newest period look thin.
type History map[key][]point

// key names a figure, and what it is about. A part that is empty stands for all.
type key struct{ figure, contributor, segment, series string }

const keySeparator = "\t"

func (k key) MarshalText() ([]byte, error) {
	return []byte(strings.Join([]string{k.figure, k.contributor, k.segment, k.series}, keySeparator)), nil
}

func (k *key) UnmarshalText(text []byte) error {
	figure, rest, _ := strings.Cut(string(text), keySeparator)
	contributor, rest, _ := strings.Cut(rest, keySeparator)
	at := strings.LastIndex(rest, keySeparator) // A segment's name is anybody's text.
	if at < 0 {
		return fmt.Errorf("%q names no figure", text)
	}
	*k = key{figure, contributor, rest[:at], rest[at+1:]}
	return nil
}

// point is a figure's value in one period, and the number of sales behind it.
type point struct {
	end         calendar.Date
	value, size float64
}

// MarshalJSON writes an array of three numbers. An index may have tens of thousands, so neither direction goes through the package json.
func (p point) MarshalJSON() ([]byte, error) {
	text := strconv.AppendInt(append(make([]byte, 0, 32), '['), int64(p.end.UnixDays()), 10)
	for _, v := range [...]float64{p.value, p.size} {
		text = strconv.AppendFloat(append(text, ','), v, 'f', -1, 64)
	}
	return append(text, ']'), nil
}

func (p *point) UnmarshalJSON(data []byte) (err error) {
	var numbers [3]float64
	for n, rest := 0, strings.Trim(string(data), "[]"); n < len(numbers) && err == nil; n++ {
		var text string
		text, rest, _ = strings.Cut(rest, ",")
		numbers[n], err = strconv.ParseFloat(strings.TrimSpace(text), 64)
	}
	*p = point{calendar.FromUnixDays(int32(numbers[0])), numbers[1], numbers[2]}
	return err
}

// remembered is how many values of a figure are kept: over two years of fortnights.
const remembered = 66

func (p History) clone() History {
	copied := History{}
	for k, points := range p {
		copied[k] = slices.Clone(points)
	}
	return copied
}

func search(points []point, end calendar.Date) (at int, found bool) {
	if n := len(points); n == 0 || points[n-1].end < end { // Periods come in order.
		return n, false
	} else if points[n-1].end == end {
		return n - 1, true
	}
	return slices.BinarySearchFunc(points, end, func(p point, end calendar.Date) int { return int(p.end - end) })
}

// before returns the latest values of a figure before a period.
func (p History) before(k key, period calendar.Period) []point {
	at, _ := search(p[k], period.Last())
	return p[k][max(at-remembered, 0):at]
}

// at returns the value of a figure in a period.
func (p History) at(k key, period calendar.Period) (point, bool) {
	at, found := search(p[k], period.Last())
	if !found {
		return point{}, false
	}
	return p[k][at], true
}

// put sets the value of a figure in a period, and returns what [History.before] would.
func (p History) put(k key, period calendar.Period, value, size float64) (earlier []point) {
	points, next := p[k], point{period.Last(), significant(value, 6), size}
	at, found := search(points, next.end)
	if found {
		points[at] = next
	} else {
		points = slices.Insert(points, at, next)
		p[k] = points
	}
	return points[max(at-remembered, 0):at]
}

// trim drops what no later period will be compared with.
func (p History) trim(today calendar.Date) {
	const days = 3 * 366
	maps.DeleteFunc(p, func(_ key, points []point) bool { return points[len(points)-1].end < today.Add(-days) })
	for k, points := range p {
		p[k] = points[max(len(points)-remembered, 0):]
	}
}
