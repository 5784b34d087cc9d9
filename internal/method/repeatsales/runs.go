package repeatsales

import (
	"slices"

	"lintel/internal/calendar"
)

// span is a range of pairs.
type span struct{ from, to int }

// runs returns the ranges of the pairs that have the same two months.
func runs(pairs []pair) (all []span) {
	for from := 0; from < len(pairs); from = all[len(all)-1].to {
		all = append(all, span{from, from + len(firstRun(pairs[from:]))})
	}
	return all
}

// firstRun returns the pairs at the start that have the same two months.
func firstRun(pairs []pair) []pair {
	const stride = 8
	n := 0
	for n+stride < len(pairs) && pairs[n+stride].months == pairs[0].months {
		n += stride
	}
	for n < len(pairs) && pairs[n].months == pairs[0].months {
		n++
	}
	return pairs[:n]
}

// soldBy returns the pairs whose second sale is in or before a month, and the rest.
func soldBy(pairs []pair, month calendar.Ordinal) (by, later []pair) {
	n, _ := slices.BinarySearchFunc(pairs, month+1, func(p pair, m calendar.Ordinal) int { return int(p.second() - m) })
	return pairs[:n], pairs[n:]
}

// startingFrom returns the pairs whose first sale is in or after a month.
func startingFrom(pairs []pair, month calendar.Ordinal) []pair {
	for n := range pairs {
		if pairs[n].first() < month {
			return slices.DeleteFunc(slices.Clone(pairs), func(p pair) bool { return p.first() < month })
		}
	}
	return pairs
}
