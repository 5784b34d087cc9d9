package site

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/method"
	"lintel/internal/public/feed"
)

// chart is the headline's whole history, for a reader without the script, which draws in the same way.
// Places are in percent of the plot.
type chart struct {
	Line        string
	Backtest    float64 // the width of the part that was back-tested
	Ticks       []tick
	Marks       []mark
	Years       []year // some between the first period and the last
	First, Last string
}

type tick struct {
	Y     float64
	Label string
}

type year struct {
	X      float64
	Number int
}

type mark struct {
	X, Y   float64
	Status string
}

func hundredths(v float64) float64 { return math.Round(v*100) / 100 }

func float(number json.Number) float64 {
	value, _ := number.Float64() // It is the feed's own.
	return value
}

func floats(numbers []json.Number) []float64 {
	values := make([]float64, len(numbers))
	for i, n := range numbers {
		values[i] = float(n)
	}
	return values
}

func newChart(rows []feed.Row) (c chart) {
	numbers := make([]json.Number, len(rows))
	for i, row := range rows {
		numbers[i] = row.Value
	}
	values := floats(numbers)
	low, high := slices.Min(values), slices.Max(values)
	step := roundStep(max(high-low, high/100, 0.01) / 5)
	low, high = math.Floor(low/step)*step, (math.Floor(high/step)+1)*step
	y := func(v float64) float64 { return hundredths(100 * (high - v) / (high - low)) }
	for v := low; v < high+step/2; v += step {
		c.Ticks = append(c.Ticks, tick{y(v), grouped(strconv.FormatFloat(v, 'f', max(0, -int(math.Floor(math.Log10(step)))), 64))})
	}
	first, last := rows[0], rows[len(rows)-1]
	c.First, c.Last = first.Period, last.Period
	start, span := first.End(), float64(max(last.End()-first.End(), 1))
	var line strings.Builder
	for i, row := range rows {
		x := hundredths(100 * float64(row.End()-start) / span)
		fmt.Fprintf(&line, "%g,%g ", x, y(values[i]))
		switch method.Status(row.Status) {
		case method.Backtest:
			c.Backtest = x
		case method.Disrupted, method.Imputed, method.Judgment, method.Corrected:
			c.Marks = append(c.Marks, mark{x, y(values[i]), row.Status})
		}
	}
	c.Line = line.String()
	from, to := start.At(0, time.UTC).Year(), last.End().At(0, time.UTC).Year()
	every := int(roundStep(max(float64(to-from)/5, 1)))
	for n := (from/every + 1) * every; n <= to; n += every {
		if x := hundredths(100 * float64(calendar.NewDate(n, time.January, 1)-start) / span); 14 < x && x < 86 {
			c.Years = append(c.Years, year{x, n})
		}
	}
	return c
}

// roundStep returns the first of 1, 2, 5, 10 and so on that is at least the given step.
func roundStep(least float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(least))))
	for _, multiple := range []float64{1, 2, 5} {
		if multiple*power >= least {
			return multiple * power
		}
	}
	return 10 * power
}

// sparkline returns the points of a line in a box of 100 by 100.
func sparkline(numbers []json.Number) string {
	var line strings.Builder
	values := floats(numbers)
	for i, v := range values {
		low, high := slices.Min(values), slices.Max(values)
		fmt.Fprintf(&line, "%.1f,%.1f ", 100*float64(i)/float64(max(len(values)-1, 1)), 95-90*(v-low)/max(high-low, 1e-9))
	}
	return line.String()
}
