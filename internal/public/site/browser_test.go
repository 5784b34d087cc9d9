package site_test

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/go-rod/rod"
	"github.com/go-rod/rod/lib/input"
	"github.com/go-rod/rod/lib/launcher"
	"github.com/go-rod/rod/lib/proto"

	"lintel/internal/cli"
	"lintel/internal/demo/simulate"
	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

var screenshots = flag.String("screenshots", "", "save each page at a desktop's and a phone's width in this `folder`")

const hostile = `</script><img src=x onerror="console.error(1)"><b>&amp;`

// visitor is a browser on a home's site, which is served under a prefix.
type visitor struct {
	*testing.T
	browser    *rod.Browser
	home, root string
}

func (v visitor) lintel(args ...string) {
	var notes strings.Builder
	if cli.Main(append(args, "--home", v.home), io.Discard, &notes) != 0 {
		v.Fatal(args, notes.String())
	}
}

func (v visitor) write(path string, data []byte) {
	if err := os.WriteFile(path, data, 0o666); err != nil {
		v.Fatal(err)
	}
}

func newVisitor(t *testing.T) visitor {
	program := os.Getenv("LINTEL_CHROMIUM")
	if program == "" {
		t.Skip("make test-site runs this in Chromium")
	}
	v := visitor{T: t, home: t.TempDir()}
	server := httptest.NewServer(http.StripPrefix("/some/prefix", feed.Handler(blob.Folder{Dir: filepath.Join(v.home, "feed")})))
	t.Cleanup(server.Close)
	v.root = server.URL + "/some/prefix/"

	start := launcher.New().Bin(program).Leakless(false).NoSandbox(os.Geteuid() == 0).Set("disable-gpu").Set("disable-quic").Set("disable-component-update").
		Set("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
	v.browser = rod.New().ControlURL(start.MustLaunch()).MustConnect().Timeout(10 * time.Minute)
	t.Cleanup(func() {
		v.browser.MustClose()
		start.Cleanup()
	})
	return v
}

// open returns a page. The test fails if it logs anything, or asks for anything beyond the site.
func (v visitor) open(address string, width int, script bool) *rod.Page {
	page := v.browser.MustPage().MustSetViewport(width, 900, 1, width < 500)
	var mu sync.Mutex
	var faults []string
	fault := func(what any) {
		mu.Lock()
		defer mu.Unlock()
		faults = append(faults, fmt.Sprintf("%+v", what))
	}
	go page.EachEvent(
		func(e *proto.RuntimeConsoleAPICalled) { fault(e.Args) },
		func(e *proto.RuntimeExceptionThrown) { fault(e.ExceptionDetails.Exception) },
		func(e *proto.LogEntryAdded) { fault(e.Entry) },
		func(e *proto.NetworkRequestWillBeSent) {
			if url := e.Request.URL; !strings.HasPrefix(address, url) && !strings.HasPrefix(url, v.root) && !strings.HasPrefix(url, "data:") {
				fault(url)
			}
		},
	)()
	v.Cleanup(func() {
		mu.Lock()
		defer mu.Unlock()
		if len(faults) > 0 {
			v.Errorf("%s: %v", address, faults)
		}
	})
	if err := errors.Join(proto.NetworkSetCacheDisabled{CacheDisabled: true}.Call(page), proto.EmulationSetScriptExecutionDisabled{Value: !script}.Call(page)); err != nil {
		v.Fatal(err)
	}
	wait := page.WaitNavigation(proto.PageLifecycleEventNameLoad)
	page.MustNavigate(address)
	wait()
	if script {
		v.settle(page)
	}
	return page
}

// settle waits until a page's script has read and drawn what it was asked for.
func (v visitor) settle(page *rod.Page) {
	page.Timeout(time.Minute).MustWait(`() => !document.querySelector("script[type=module]") || document.body.ariaBusy === "false"`)
}

// press types some keys, one after another.
func (v visitor) press(page *rod.Page, keys ...input.Key) {
	for _, key := range keys {
		page.Keyboard.MustType(key)
		v.settle(page)
	}
}

// tabTo presses Tab until an element has the focus.
func (v visitor) tabTo(page *rod.Page, selector string) {
	v.Helper()
	for range 60 {
		if page.Keyboard.MustType(input.Tab); page.MustEval(`(s) => document.activeElement.matches(s)`, selector).Bool() {
			return
		}
	}
	v.Fatalf("the keyboard does not reach %s", selector)
}

// violations returns what axe-core finds on a page, by all its usual rules.
func (v visitor) violations(page *rod.Page) string {
	testenv.Must(proto.RuntimeEvaluate{Expression: string(testenv.Must(os.ReadFile(os.Getenv("LINTEL_AXE"))))}.Call(page))
	return page.MustEval(`async () => (await axe.run({resultTypes: ["violations"]})).violations.map((v) => v.id + ": " + v.nodes[0].html + v.nodes[0].failureSummary).join("\n")`).Str()
}

// inspect checks that a page fits its screen and is accessible, and saves its picture if asked to.
func (v visitor) inspect(page *rod.Page, name string, width int) {
	v.Helper()
	if wide := page.MustEval(`() => document.documentElement.scrollWidth`).Int(); wide > width {
		v.Errorf("%s is %d wide on a screen of %d", name, wide, width)
	}
	if found := v.violations(page); found != "" {
		v.Errorf("%s at %d: %s", name, width, found)
	}
	if *screenshots != "" {
		page.MustScreenshotFullPage(filepath.Join(*screenshots, fmt.Sprintf("%s-%d.png", strings.ReplaceAll(name, "/", "-"), width)))
	}
}

// atEachWidth runs a part of the test on a desktop's screen and on a phone's.
func (v visitor) atEachWidth(name string, part func(v visitor, width int)) {
	for _, width := range []int{1280, 375} {
		v.Run(fmt.Sprint(name, " at ", width), func(t *testing.T) {
			own := v
			own.T = t
			part(own, width)
		})
	}
}

func (v visitor) reads(page *rod.Page, selector, want string) {
	v.Helper()
	if got := page.MustElement(selector).MustText(); !strings.Contains(got, want) {
		v.Errorf("%s lacks %q: %.400s", selector, want, got)
	}
}

func (v visitor) latest(id string) feed.Latest {
	return testenv.Must(feed.ParseLatest(testenv.Must(os.ReadFile(filepath.Join(v.home, "feed", feed.Path(id, feed.LatestFile))))))
}

func TestTheDemoInABrowser(t *testing.T) {
	v := newVisitor(t)
	v.lintel("demo", "--no-serve", "--now", "2025-06-18T08:00:00Z")
	for _, width := range []int{1280, 375} {
		for _, path := range []string{"index", "demo-north/index", "demo-city/index", "demo-fund/index", "demo-medians/index", "demo-town/index", "demo-flats/index", "demo-houses/index", "demo-dwellings/index", "demo-composite/methodology", "demo-city/statement"} {
			page := v.open(v.root+path+".html", width, true)
			v.reads(page, ".banner", "Simulated data")
			v.inspect(page, path, width)
			page.MustClose()
		}
	}
	spoiled := v.open(v.root, 1280, true)
	if spoiled.MustEval(`() => document.querySelector("main").append(document.createElement("input"))`); !strings.Contains(v.violations(spoiled), "label") {
		t.Error("axe-core passes a field that has no label")
	}
	v.atEachWidth("bulletins", bulletins)
	v.atEachWidth("compare", compare)
	v.atEachWidth("worth", worth)
	v.atEachWidth("as it was", asItWas)

	t.Log("series, range and download")
	page := v.open(v.root, 1280, true)
	wait := page.WaitNavigation(proto.PageLifecycleEventNameLoad)
	page.MustElementR("a", "north metro").MustClick()
	wait()
	v.settle(page)
	line := func() string { return *page.MustElement("polyline.line").MustAttribute("points") }
	whole := line()
	page.MustElement("select").MustSelect("The low price tier")
	page.MustElement("[name=adjusted]").MustClick()
	page.MustElement("[name=first]").MustClick()
	page.MustElementR(".ranges span", "1Y").MustClick()
	low := v.latest("demo-north").Values[5]
	v.reads(page, "#readout", string(low.Value))
	v.reads(page, "#history caption", "The low price tier, seasonally adjusted")
	first := *page.MustElement("polyline.first").MustAttribute("points")
	if rows := len(page.MustElements("#history tbody tr")); low.Series != "demo-north.low.sa" || rows != 13 || line() == whole || first == "" || first == line() {
		t.Errorf("%s has %d rows, and the lines\n%s\n%s", low.Series, rows, line(), first)
	}
	download := v.browser.MustWaitDownload()
	page.MustElementR("#downloads a", "History").MustClick()
	if got := download(); string(got) != string(testenv.Must(os.ReadFile(filepath.Join(v.home, "feed/v1/demo-north/history.csv")))) {
		t.Errorf("the download is %.200s", got)
	}

	t.Log("by keyboard")
	page.MustElement("[name=range]:checked").MustFocus()
	page.Keyboard.MustType(input.ArrowRight, input.Tab, input.Home, input.ArrowRight)
	v.reads(page, "#readout", "Apr 2022: ")

	t.Log("quarters and contributions")
	page = v.open(v.root+"demo-dwellings/index.html", 1280, true)
	v.reads(page, "#readout", "Q4 2024: "+string(v.latest("demo-dwellings").Values[0].Value))
	v.reads(page, "#others", "demo-flats: contribution on the year")
	page.MustElement("select").MustSelect("demo-houses: contribution on the quarter")
	v.reads(page, "#readout", "percentage points")
	v.reads(page, "#history", "−")
	if strings.Contains(line(), "NaN") || len(page.MustElements("line.zero")) != 1 {
		t.Errorf("there is no line at zero, or no line: %s", line())
	}
	if *screenshots != "" {
		page.MustScreenshotFullPage(filepath.Join(*screenshots, "contribution.png"))
	}

	t.Log("without the script")
	page = v.open(v.root+"demo-fund/index.html", 1280, false)
	_, decimals, _ := strings.Cut(string(v.latest("demo-fund").Values[0].Value), ".")
	v.reads(page, ".level", "."+decimals)
	v.reads(page, "#history", "Exposure")
	if line() == "" || page.MustElement("#controls").MustVisible() {
		t.Error("it has no line, or controls that do nothing")
	}

	t.Log("hostile text")
	path := filepath.Join(v.home, "indices", "demo-city.yaml")
	v.write(path, []byte(strings.Replace(string(testenv.Must(os.ReadFile(path))), "name: Simulated city, price per square metre", "name: '"+hostile+"'", 1)))
	v.lintel("decide", "skip", "demo-city", "--why", hostile, "--by", "chair", "--now", "2025-06-18T09:00:00Z")
	v.reads(v.open(v.root, 1280, true), "main", hostile)
	page = v.open(v.root+"demo-city/index.html", 1280, true)
	v.reads(page, "h1", hostile)
	v.reads(page, "#notices", hostile)
	if len(page.MustElements("img, b")) > 0 || len(page.MustElements(".mark.disrupted")) != 1 {
		t.Error("the text became markup, or the disrupted value is not marked")
	}
	v.lintel("decide", "correct", "demo-city", "--period", v.latest("demo-city").Period.String(), "--level", "9000", "--why", hostile, "--by", "chair", "--now", "2025-06-18T10:00:00Z")
	for path, selector := range map[string]string{
		feed.BulletinPath("demo-city", v.latest("demo-city").Release): "#judgment", "demo-city/bulletins.html": "h1", "demo-city/worth.html": "h1",
		"compare.html#series=demo-city": "#chosen", "compare.html#series=" + url.QueryEscape(hostile): "#problem",
	} {
		page = v.open(v.root+path, 1280, true)
		if v.reads(page, selector, strings.TrimSuffix(hostile, `.error(1)"><b>&amp;`)); len(page.MustElements("img, b")) > 0 {
			t.Errorf("the text became markup in %s", path)
		}
	}
	v.inspect(v.open(v.root+feed.BulletinPath("demo-city", v.latest("demo-city").Release), 375, true), "correction", 375)

	t.Log("a back-test as one file")
	sales, report := filepath.Join(v.home, "sales.parquet"), filepath.Join(t.TempDir(), "report.html")
	end := v.latest("demo-north").Period.Month()
	v.write(sales, testenv.Must(canonical.EncodeParquet(simulate.Metro{Seed: 1, Start: end - 150, Counties: []string{"north"}, Homes: 4000, SalesPerMonth: 100}.Sales(end-150, end))))
	v.lintel("calc", "demo-north", sales, "--report", report)
	page = v.open("file://"+report, 1280, true)
	page.MustElement("select").MustSelect("The high price tier")
	v.reads(page, "#history caption", "The high price tier")
	if *screenshots != "" {
		page.MustScreenshotFullPage(filepath.Join(*screenshots, "report.png"))
	}
}
