package feed

import (
	"bytes"
	"cmp"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// calendar returns the coming releases as iCalendar (RFC 5545).
func (v View) calendar() []byte {
	const instant = "20060102T150405Z"
	var file bytes.Buffer
	// A line is folded at 75 bytes, and never within a character.
	line := func(format string, args ...any) {
		text := fmt.Sprintf(format, args...)
		for len(text) > 75 {
			cut := 75
			for !utf8.RuneStart(text[cut]) {
				cut--
			}
			file.WriteString(text[:cut] + "\r\n")
			text = " " + text[cut:]
		}
		file.WriteString(text + "\r\n")
	}
	name := strings.NewReplacer(`\`, `\\`, ";", `\;`, ",", `\,`).Replace(strings.Join(strings.FieldsFunc(cmp.Or(v.Name, v.ID), unicode.IsControl), " "))
	if v.Simulated {
		name += " (simulated)"
	}
	line("BEGIN:VCALENDAR")
	line("VERSION:2.0")
	line("PRODID:-//Lintel//Release calendar//EN")
	line("X-WR-CALNAME:%s", name)
	// The last release is there too, since a calendar needs an event.
	for _, u := range append([]Upcoming{{v.Period, v.ReleasedAt}}, v.Upcoming...) {
		line("BEGIN:VEVENT")
		line("UID:lintel-%s-%s", v.ID, u.Period)
		line("DTSTAMP:%s", v.ReleasedAt.UTC().Format(instant))
		line("DTSTART:%s", u.At.UTC().Format(instant))
		line("SUMMARY:%s: release for %s", name, u.Period)
		line("END:VEVENT")
	}
	line("END:VCALENDAR")
	return file.Bytes()
}
