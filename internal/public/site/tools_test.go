package site_test

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"fmt"
	"image/png"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/proto"

	"lintel/internal/method"
	"lintel/internal/public/feed"
	"lintel/internal/testenv"
)

func (v visitor) history(id string) feed.History {
	read := func(name string) []byte {
		return testenv.Must(os.ReadFile(filepath.Join(v.home, "feed", feed.Path(id, name))))
	}
	return testenv.Must(feed.ParseHistory(read(feed.VintagesFile), read(feed.StatisticsFile)))
}

// levels returns a series' values by period, as of a release. It goes by the rule in docs/feed.md.
func (v visitor) levels(series string, release int) map[string]float64 {
	id, _, _ := strings.Cut(series, ".")
	levels := map[string]float64{}
	for _, row := range v.history(id).Vintages {
		if row.Series == series && row.Release <= release {
			levels[row.Period] = testenv.Must(row.Value.Float64())
		}
	}
	return levels
}

func number(text string) float64 {
	return testenv.Must(strconv.ParseFloat(strings.NewReplacer(",", "", "−", "-", "%", "").Replace(text), 64))
}

// cells returns the text of a table's body.
func cells(page *rod.Page, table string) (rows [][]string) {
	all := page.MustEval(`(s) => [...document.querySelectorAll(s + " tbody tr")].map((row) => [...row.cells].map((cell) => cell.textContent.trim()))`, table)
	if err := all.Unmarshal(&rows); err != nil {
		panic(err)
	}
	return rows
}

// follow presses Enter on the link that has the focus.
func (v visitor) follow(page *rod.Page) {
	wait := page.WaitNavigation(proto.PageLifecycleEventNameLoad)
	page.Keyboard.MustType(input.Enter)
	wait()
	v.settle(page)
}

func typed(text string) (keys []input.Key) {
	for _, r := range text {
		keys = append(keys, input.Key(r))
	}
	return keys
}

func bulletins(v visitor, width int) {
	page := v.open(v.root+"demo-town/index.html", width, true)
	v.tabTo(page, `[href="bulletins.html"]`)
	v.follow(page)
	v.inspect(page, "bulletins", width)
	v.tabTo(page, `[href="bulletins/3.html"]`)
	v.follow(page)
	v.inspect(page, "bulletin", width)
	was, now := v.levels("demo-town", 2), v.levels("demo-town", 3)
	month, year := 100*now["2025-02"]/now["2025-01"]-100, 100*now["2025-02"]/now["2024-02"]-100
	way := map[bool]string{true: "up", false: "down"}
	v.reads(page, "#sentence", fmt.Sprintf("stood at %.2f in Feb 2025, %s %.2f%% on the month and %s %.2f%% on the year.", now["2025-02"], way[month > 0], math.Abs(month), way[year > 0], math.Abs(year)))
	v.reads(page, "#next", "Mar 2025 was scheduled for 27 May 2025, 09:00 EDT")
	largest := "2024-12"
	for period := range was {
		if math.Abs(now[period]/was[period]-1) > math.Abs(now[largest]/was[largest]-1) {
			largest = period
		}
	}
	v.reads(page, "#revisions", fmt.Sprintf("from %.2f to %.2f", was[largest], now[largest]))
	movers := cells(page, "#movers")
	if len(movers) != 4 || !slices.IsSortedFunc(movers, func(a, b []string) int { return int(1000 * (number(b[2]) - number(a[2]))) }) ||
		number(movers[0][1]) != v.levels("demo-town."+movers[0][0], 3)["2025-02"] {
		v.Error(movers)
	}

	pdf := testenv.Must(io.ReadAll(testenv.Must(page.PDF(&proto.PagePrintToPDF{}))))
	if pages := len(regexp.MustCompile(`/Type /Page\b`).FindAll(pdf, -1)); pages < 1 || pages > 2 {
		v.Errorf("it prints on %d pages", pages)
	}
	if *screenshots != "" {
		v.write(filepath.Join(*screenshots, "bulletin.pdf"), pdf)
	}

	v.inspect(v.open(v.root+feed.BulletinPath("demo-dwellings", 4), width, true), "bulletin-contributions", width)
	page = v.open(v.root+feed.BulletinPath("demo-dwellings", 4), width, false)
	v.reads(page, "#contributions", fmt.Sprintf("demo-flats: contribution on the year\t%.2f", v.levels("demo-dwellings.demo-flats.on-year", 4)["2024-Q4"]))
}

// save presses a button by keyboard, and returns the file that it saves.
func (v visitor) save(page *rod.Page, format string) []byte {
	v.tabTo(page, "#saving [value="+format+"]")
	download := v.browser.MustWaitDownload()
	page.Keyboard.MustType(input.Enter)
	return download()
}

func compare(v visitor, width int) {
	page := v.open(v.root+"compare.html#series=demo-north.low&series=demo-dwellings", width, true)
	v.tabTo(page, "[name=index]")
	v.press(page, typed("Simulated t")...)
	page.MustElementR("#picker [name=series] option", "d002")
	v.press(page, input.Tab, input.ArrowDown, input.ArrowDown, input.Tab, input.Enter)
	v.tabTo(page, "[name=base]")
	v.press(page, input.ArrowDown, input.ArrowDown)
	address := page.MustInfo().URL
	if want := "#series=demo-north.low&series=demo-dwellings&series=demo-town.d002&show=rebased&base=2019-Q3"; !strings.HasSuffix(address, want) {
		v.Fatal(address)
	}

	page = v.open(address, width, true)
	v.inspect(page, "compare", width)
	v.reads(page, "#drawing", "Q3 2019 = 100 (simulated data)")
	picture := v.save(page, "png")
	if image := testenv.Must(png.Decode(bytes.NewReader(picture))); image.Bounds().Dx() != 1920 {
		v.Error(image.Bounds())
	}
	if *screenshots != "" {
		v.write(filepath.Join(*screenshots, "saved.png"), picture)
	}
	var drawing struct {
		Texts []string `xml:"text"`
	}
	if err := xml.Unmarshal(v.save(page, "svg"), &drawing); err != nil || !strings.HasSuffix(drawing.Texts[len(drawing.Texts)-1], ": d002") {
		v.Error(drawing, err)
	}
	rows := testenv.Must(csv.NewReader(bytes.NewReader(v.save(page, "csv"))).ReadAll())
	low, dwellings := v.levels("demo-north.low", 99), v.levels("demo-dwellings", 99)
	want := []string{"2024-12-31", fmt.Sprintf("%.2f", 300*low["2024-12"]/(low["2019-07"]+low["2019-08"]+low["2019-09"])), fmt.Sprintf("%.2f", 100*dwellings["2024-Q4"]/dwellings["2019-Q3"])}
	if strings.Join(rows[0], " ") != "period_end demo-north.low demo-dwellings demo-town.d002" || !slices.ContainsFunc(rows, func(row []string) bool { return slices.Equal(row[:3], want) }) {
		v.Errorf("no %v in %v", want, rows)
	}
	v.tabTo(page, "#chosen button")
	if v.press(page, input.Enter); len(page.MustElements("path.series")) != 2 || strings.Contains(page.MustInfo().URL, "demo-north") {
		v.Error("the series is still there")
	}

	for _, id := range []string{"demo-fund", "demo-city", "demo-north", "demo-flats"} { // one of each frequency
		page = v.open(v.root+"compare.html#show=levels&series="+id, width, true)
		q := v.latest(id).Values[0]
		level := number(cells(page, "#history")[0][1])
		v.tabTo(page, "[name=show]")
		v.press(page, input.ArrowRight)
		if change := number(cells(page, "#history")[0][1]); level != number(string(q.Value)) || change != number(string(*q.ChangeYear)) {
			v.Errorf("%s is at %v, and %v%% on the year: the feed has %s and %s", id, level, change, q.Value, *q.ChangeYear)
		}
	}
	page = v.open(v.root+"compare.html#series=demo-city&series=demo-city.none&series=demo-dwellings.demo-flats.on-year&base=1900-01", width, true)
	v.reads(page, "#problem", "There is no series demo-city.none.")
	v.reads(page, "#remark", "cannot all be based on 1900-01")
	v.reads(page, "#remark", "is no level")
	v.reads(v.open(v.root+"compare.html", width, false), "#plain", "needs scripts")
}

func worth(v visitor, width int) {
	page := v.open(v.root+"demo-town/index.html", width, true)
	v.tabTo(page, `[href="worth.html"]`)
	v.follow(page)
	v.tabTo(page, "[name=price]")
	v.press(page, append(typed("250.000"), input.Tab)...)
	v.reads(page, "#problem", "give the price in figures")
	v.press(page, append(typed("Jun 2019"), input.Tab, input.ArrowDown)...)
	v.tabTo(page, "[name=price]")
	v.press(page, typed("250,000")...)
	v.inspect(page, "worth", width)

	const series = "demo-town.d001"
	levels, statistics := v.levels(series, 99), v.history("demo-town").Statistics
	standardError := func(period string) float64 {
		return number(string(statistics.Get(series, period, method.StandardError)))
	}
	today, spread := 250000*levels["2025-03"]/levels["2019-06"], math.Exp(1.96*math.Hypot(standardError("2019-06"), standardError("2025-03")))
	lower, upper, _ := strings.Cut(page.MustElement(".band-of-index").MustText(), " to ")
	for text, want := range map[string]float64{page.MustElement("#answer .level").MustText(): today, lower: today / spread, upper: today * spread} {
		if number(text) != 100*math.Round(want/100) {
			v.Errorf("%s, want %.0f", text, want)
		}
	}
	v.reads(page, ".warning", "Single homes vary far more")

	for id, want := range map[string]string{"demo-flats": "The index's 95% band", "demo-medians": "there is no band"} {
		page = v.open(v.root+id+"/worth.html", width, true)
		v.tabTo(page, "[name=price]")
		v.press(page, append(typed("1000"), input.Enter)...)
		v.reads(page, "#answer", want)
	}
	page, levels = v.open(v.root+"demo-town/worth.html", width, false), v.levels("demo-town", 99)
	v.reads(page, "#examples", fmt.Sprintf("Mar 2020\t%.2f\t%.0f,", levels["2020-03"], math.Floor(math.Round(1000*levels["2025-03"]/levels["2020-03"])/10)))
}

func asItWas(v visitor, width int) {
	page := v.open(v.root+"demo-town/index.html#series=demo-town.d003", width, true)
	v.tabTo(page, "[name=release]")
	v.press(page, input.End, input.ArrowUp, input.Tab, input.ArrowLeft, input.ArrowLeft)
	if address := page.MustInfo().URL; !strings.HasSuffix(address, "#series=demo-town.d003&release=2") {
		v.Fatal(address)
	}
	v.inspect(page, "as-it-was", width)

	page = v.open(page.MustInfo().URL, width, true)
	v.reads(page, "#key-then", "As of release 2")
	then, now := v.levels("demo-town.d003", 2), v.levels("demo-town.d003", 99)
	periods, rows, restated := slices.Sorted(maps.Keys(now)), cells(page, "#history"), 0
	slices.Reverse(periods)
	for i, period := range periods {
		want := "–"
		if level, published := then[period]; published {
			if want = fmt.Sprintf("%.2f", level); level != now[period] {
				restated++
			}
		}
		if number(rows[i][1]) != now[period] || rows[i][2] != want {
			v.Errorf("%s: %v, want %v and %s", period, rows[i], now[period], want)
		}
	}
	if points := strings.Fields(*page.MustElement("polyline.then").MustAttribute("points")); restated == 0 || len(points) != len(then) || len(then) == len(now) {
		v.Errorf("%d of %d values were restated, and %d are drawn", restated, len(then), len(points))
	}
	v.reads(v.open(v.root+"demo-town/index.html#release=99", width, true), "#problem", "There is no release 99.")
	v.reads(v.open("file://"+filepath.Join(v.home, "feed/demo-town/index.html#release=2"), width, true), "#problem", "lintel serve")
}
