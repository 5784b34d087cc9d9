package site_test

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/go-rod/rod/lib/input"

	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/public/feed"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

func TestAThousandDistrictsInABrowser(t *testing.T) {
	v := newVisitor(t)
	if err := os.Mkdir(filepath.Join(v.home, "indices"), 0o777); err != nil {
		t.Fatal(err)
	}
	v.write(filepath.Join(v.home, "indices", "land.yaml"), []byte("{id: land, simulated: true, method: trend, base: 2016-01, contributors: [deeds], params: {by: district}}"))
	land, file := simulate.Town{Seed: 1, Start: calendar.NewDate(2015, 1, 1).Month(), Months: 120, Districts: 1000, Homes: 40000, SalesPerMonth: 800}, filepath.Join(v.home, "sales.parquet")
	v.write(file, testenv.Must(canonical.EncodeParquet(land.Sales(land.Start, land.Start+119))))
	v.lintel("submit", "--contributor", "deeds", file, "--now", "2025-02-20T09:00:00Z")
	v.lintel("run", "--now", "2025-02-25T15:00:00Z")
	quotes := v.latest("land").Values
	best := slices.MaxFunc(quotes, func(a, b feed.Quote) int {
		return cmp.Compare(number(string(*a.ChangeYear)), number(string(*b.ChangeYear)))
	})

	size := testenv.Must(os.Stat(filepath.Join(v.home, "feed/land/index.html"))).Size()
	if t.Logf("the page has %d bytes", size); size > 300_000 || len(quotes) != 1001 {
		t.Errorf("that is too many for %d series", len(quotes))
	}
	if rows := len(v.open(v.root+"land/index.html", 1280, false).MustElements("#series tbody tr")); rows != 1001 {
		t.Errorf("%d rows without the script", rows)
	}
	v.atEachWidth("table", func(v visitor, width int) {
		page := v.open(v.root+"land/index.html", width, true)
		v.Logf("it was ready after %.0f ms", page.MustEval(`() => performance.now()`).Num())
		requests := func() int { return page.MustEval(`() => performance.getEntriesByType("resource").length`).Int() }
		v.tabTo(page, "#series thead th:nth-child(4) button")
		v.press(page, input.Enter)
		rows := cells(page, "#series")
		if !slices.IsSortedFunc(rows, func(a, b []string) int { return cmp.Compare(number(b[3]), number(a[3])) }) || number(rows[0][3]) != number(string(*best.ChangeYear)) || requests() > 0 {
			v.Errorf("after %d requests the rows start with %v", requests(), rows[:3])
		}
		if v.press(page, input.Enter); cells(page, "#series")[1000][3] != rows[0][3] {
			v.Error("the order is not reversed")
		}
		page = v.open(v.root+"land/index.html", width, true)
		v.tabTo(page, "#finder input")
		v.press(page, typed("D77")...)
		v.reads(page, "#finder", "10 of 1,001")
		v.tabTo(page, "#series tbody button")
		v.press(page, input.ArrowDown, input.ArrowDown, input.Enter)
		v.reads(page, "#history caption", "d772")
		v.reads(page, "#readout", fmt.Sprintf("Dec 2024: %.2f", v.levels("land.d772", 1)["2024-12"]))
		if v.inspect(page, "many", width); requests() != 1 {
			v.Errorf("one district took %d requests", requests())
		}

		page = v.open(v.root+"compare.html", width, true)
		page.MustElement("#finder").MustWaitVisible()
		v.tabTo(page, "[name=find]")
		v.press(page, typed("d999")...)
		v.press(page, input.Enter)
		v.reads(page, "#chosen", "land: d999")
	})
	movers := cells(v.open(v.root+feed.BulletinPath("land", 1), 1280, true), "#movers")
	byChange := func(a, b feed.Quote) int {
		return cmp.Compare(number(string(*a.ChangePeriod)), number(string(*b.ChangePeriod)))
	}
	if len(movers) != 10 || number(movers[0][2]) != number(string(*slices.MaxFunc(quotes, byChange).ChangePeriod)) || number(movers[9][2]) != number(string(*slices.MinFunc(quotes, byChange).ChangePeriod)) {
		t.Error(movers)
	}
}
