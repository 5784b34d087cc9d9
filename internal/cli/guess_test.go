package cli_test

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/cli"
	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/testenv"
)

var town = simulate.Town{Seed: 3, Start: calendar.NewDate(2019, 1, 1).Month(), Months: 60, Districts: 4, Homes: 6000, SalesPerMonth: 120}

// townRegister writes the town's sales as an assessor might, with a shop beside every tenth.
func townRegister(from, to int, header string, row func(market.Sale) string) []byte {
	sales, text := town.Sales(town.Start+calendar.Month(from), town.Start+calendar.Month(to)).Sales, []byte("No,Class,Closed on,Sale Amt,"+header+"\n")
	for n := range sales.Len() {
		s := sales.At(n)
		date := s.Date.At(0, time.UTC).Format("1/2/2006")
		if text = fmt.Appendf(text, "%d,Single Family,%s,$%.0f,%s\n", n, date, s.Price, row(s)); n%10 == 0 {
			s.PropertyID += "s"
			text = fmt.Appendf(text, "%d,Retail,%s,$%d,%s\n", n, date, 10_000*n+1, row(s))
		}
	}
	return text
}

func withParcels(s market.Sale) string { return s.PropertyID + "," + s.District }

func TestOneCommandChoosesTheMethodThatTheColumnsAllow(t *testing.T) {
	t.Parallel()
	truth := town.TrueLevels()[town.Districts]
	area := func(s market.Sale) string { return fmt.Sprint(1000+market.HashOf(s.PropertyID)%900, ",", s.District) }
	for _, c := range []struct {
		header    string
		row       func(market.Sale) string
		says      string
		tolerance float64
	}{
		{"Parcel,Ward", withParcels, "the method is trend", 0.03},
		{"Living SqFt,Ward", area, "the method is hedonic, since these are known of the homes: area_sqm, district; not trend", 0.08},
		{"Ward", func(s market.Sale) string { return s.District }, "the method is stratified, since the sales can be sorted by district", 0.08},
		{"Note", func(market.Sale) string { return "x" }, "their plain median", 0.08},
	} {
		path := filepath.Join(t.TempDir(), "Town 2023.csv")
		stray := strings.Replace(strings.Split(string(townRegister(0, 0, c.header, c.row)), "\n")[1], "/2019", "/2025", 1)
		testenv.Must(0, os.WriteFile(path, append(townRegister(0, 59, c.header, c.row), stray...), 0o666))
		var out, said strings.Builder
		if code := cli.Main([]string{"calc", path}, &out, &said); code != 0 || !strings.Contains(said.String(), c.says) || !strings.Contains(said.String(), "property_type other") {
			t.Fatalf("%s: %d\n%s", c.header, code, said.String())
		}
		// The last year over the first, which is the base.
		var got, want, periods float64
		for _, line := range strings.Split(out.String(), "\n")[1:] {
			if cells := strings.Split(line, ","); cells[0] != "town" {
				break
			} else if cells[1] > "2024" {
				t.Errorf("%s: a stray date gives %s", c.header, line)
			} else if cells[1] > "2023" {
				got, periods = got+math.Log(testenv.Must(strconv.ParseFloat(cells[2], 64))/100), periods+1
			}
		}
		for month := range 12 {
			want += (truth[48+month] - truth[month]) / 12
		}
		if !(math.Abs(got/periods-want) < c.tolerance) {
			t.Errorf("%s: prices rose by %.3f, and the index by %.3f", c.header, want, got/periods)
		}
	}
}
