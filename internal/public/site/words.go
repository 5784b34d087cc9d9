package site

import (
	"encoding/json"
	"fmt"
	"html/template"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/method"
)

var functions = template.FuncMap{
	"style":     func() template.CSS { return template.CSS(style) },
	"script":    func(name string) template.JS { return template.JS(scripts[name]) },
	"policy":    policy,
	"number":    func(v any) string { return grouped(fmt.Sprint(v)) },
	"period":    func(p any) string { return period(fmt.Sprint(p)) },
	"day":       func(t time.Time) string { return t.UTC().Format("2 Jan 2006") },
	"next":      func(i int) int { return i + 1 },
	"label":     func(name string) string { return strings.ToUpper(name[:1]) + strings.ReplaceAll(name[1:], "_", " ") },
	"join":      strings.Join,
	"instant":   func(t time.Time, zone string) (string, error) { return inZone(t, zone, "2 Jan 2006, 15:04 MST") },
	"dayIn":     func(t time.Time, zone string) (string, error) { return inZone(t, zone, "2 Jan 2006") },
	"count":     count,
	"statistic": statistic,
	"change":    change,
	"sparkline": sparkline,
}

// grouped puts commas between the thousands of a number.
func grouped(number string) string {
	if size, negative := strings.CutPrefix(number, "-"); negative {
		return "−" + grouped(size)
	}
	whole, _, _ := strings.Cut(number, ".")
	for at := len(whole) - 3; at > 0; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}

func period(name string) string {
	if t, err := time.Parse("2006-01", name); err == nil {
		return t.Format("Jan 2006")
	}
	if year, quarter, isQuarter := strings.Cut(name, "-Q"); isQuarter {
		return "Q" + quarter + " " + year
	}
	if d, err := calendar.ParseDate(name); err == nil {
		return d.At(0, time.UTC).Format("2 Jan 2006")
	}
	return name
}

func count(n int, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return grouped(fmt.Sprint(n)) + " " + thing
}

func inZone(t time.Time, zoneName, layout string) (string, error) {
	zone, err := time.LoadLocation(zoneName)
	if err != nil {
		return "", err
	}
	return t.In(zone).Format(layout), nil
}

// movement is a change in percent, with a class for its direction.
type movement struct{ Text, Class string }

func change(percent *json.Number) movement {
	switch {
	case percent == nil:
		return movement{"–", "flat"}
	case *percent == "0.00":
		return movement{"0.00%", "flat"}
	case strings.HasPrefix(string(*percent), "-"):
		return movement{"−" + string(*percent)[1:] + "%", "down"}
	}
	return movement{"+" + string(*percent) + "%", "up"}
}

func statistic(name string, figure json.Number) string {
	switch v, _ := figure.Float64(); {
	case v < 0:
		return "–"
	case name == method.SampleSize:
		return grouped(string(figure))
	default:
		return fmt.Sprintf("%.2f%%", 100*v)
	}
}
