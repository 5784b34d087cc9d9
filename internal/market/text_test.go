package market

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// A slice of strings is the oracle for the column, in whichever way that is filled.
func TestTextKeepsItsStringsWhateverTheirWidths(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	some := func(rows, width int, tidy bool) (texts []string) {
		for range rows {
			if texts = append(texts, fmt.Sprintf("%0*d", width, random.IntN(10))); !tidy && random.IntN(9) == 0 {
				texts[len(texts)-1] = strings.Repeat("x", random.IntN(3))
			}
		}
		return texts
	}
	for round := range 300 {
		var column, taken Text
		var want []string
		width := 1 + random.IntN(20)
		for range 1 + random.IntN(5) {
			texts := some(random.IntN([]int{3, 40, 50_000}[min(round%30, 28)/14]), width+random.IntN(8)/7, random.IntN(5) > 0)
			switch random.IntN(3) {
			case 0:
				column.Put(len(want), texts)
			case 1:
				var more Text
				more.Put(0, texts)
				column.extend(len(want), &more, len(texts))
			default:
				for n, s := range texts {
					column.put(len(want)+n, s)
				}
			}
			want = append(want, texts...)
		}
		want = append(want, "")
		rows := make([]int32, random.IntN(600))
		for n := range rows {
			rows[n] = int32(random.IntN(max(len(want)-round%2, 1)))
		}
		taken.take(&column, rows)
		for row, s := range want {
			if column.At(row) != s {
				t.Fatalf("round %d: row %d is %q, not %q", round, row, column.At(row), s)
			}
		}
		for n, row := range rows {
			if taken.At(n) != want[row] {
				t.Fatalf("round %d: row %d is taken as %q, not %q", round, row, taken.At(n), want[row])
			}
		}
	}
}
