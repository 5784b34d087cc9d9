package feed

import (
	"slices"
	"testing"
)

func TestStackingFilesIsEncodingTheirLabelledRows(t *testing.T) {
	header := []string{"series", "value"}
	var parts []labelledRows
	var all [][]string
	for _, c := range []struct {
		label []string
		rows  [][]string
	}{
		{[]string{"plain", "true"}, [][]string{{"a", "1"}, {"b", ""}}},
		{[]string{"empty", "false"}, nil},
		{[]string{"a,b", ""}, [][]string{{"two\nlines", `"`}, {" space", "\"\n\n\""}, {"", ""}}},
	} {
		part, err := labelRows(c.label, encodeCSV(header, len(c.rows), func(i int) []string { return c.rows[i] }), header)
		if err != nil {
			t.Fatal(err)
		}
		parts = append(parts, part)
		for _, row := range c.rows {
			all = append(all, slices.Concat(c.label, row))
		}
	}
	whole := slices.Concat([]string{"index", "simulated"}, header)
	if got, want := stack(whole, parts), encodeCSV(whole, len(all), func(i int) []string { return all[i] }); string(got) != string(want) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if _, err := labelRows(whole, []byte("series,value,more\n"), header); err == nil {
		t.Error("another header is accepted")
	}
}
