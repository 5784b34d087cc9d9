package guess

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"unicode"

	"lintel/internal/ingest/parse"
	"lintel/internal/ingest/tabular"
)

// sample is some rows of the files that have one header.
type sample struct {
	files    []int
	header   []string
	register string
	noHeader bool
	skip     int
	formats  []tabular.Format
	rows     []sampledRow // in order, once they are all in
	seen     int
	random   *rand.Rand
}

type sampledRow struct {
	number int
	cells  []tabular.Cell
}

// titlesScore says how much a row looks like the header of sales, by its titles.
func titlesScore(given parse.Mapping) func([]string) (int, bool) {
	return func(row []string) (int, bool) {
		const widest = 1 << 12
		if name, isData := parse.Recognise(row); name != "" && !given.Maps() {
			return 3 * widest, isData
		}
		named, _ := namedScore(row)
		if named == 0 || hasDate(row) {
			return 0, false
		}
		var price, date bool
		for _, cell := range row[:min(len(row), 500)] {
			title := textOf(cell)
			price = price || priceTitles.score(title) > 0 || title.folded != "" && title.folded == tabular.Fold(given.Columns["price"])
			date = date || dateTitles.score(title)+yearTitles.score(title) > 0
		}
		switch {
		case price && date:
			return 2*widest + min(named, widest-1), false
		case price && named > 2:
			return widest + min(named, widest-1), false
		}
		return 0, false
	}
}

// namedScore is for a header in an unknown language. It counts the cells that have letters, if there are several.
func namedScore(row []string) (named int, isData bool) {
	for _, cell := range row {
		if strings.ContainsFunc(cell, unicode.IsLetter) {
			named++
		}
	}
	if named < 2 {
		return 0, false
	}
	return named, false
}

func hasDate(row []string) bool {
	return slices.ContainsFunc(row, func(cell string) bool {
		_, form := parse.DateIn(tabular.Cell{Kind: tabular.Text, Text: cell})
		return form == parse.WholeDay || form == parse.WholeMonth
	})
}

// open finds the header by its titles, or else by its letters, or else finds that there is none.
func open(f tabular.File, given parse.Mapping) (t tabular.Table, noHeader bool, err error) {
	o := tabular.Options{Score: titlesScore(given), Sheet: given.Sheet, Encoding: given.Encoding, Skip: given.Skip}
	if given.Header == "" {
		t, err = tabular.Open(f, o)
		if err == nil {
			if score, _ := o.Score(t.Header()); score > 0 {
				return t, false, nil
			}
			_ = t.Close() // It was only read.
		} else if !errors.Is(err, tabular.ErrNoHeader) {
			return nil, false, err
		}
		o.Score = namedScore
		if t, err = tabular.Open(f, o); err != nil || !hasDate(t.Header()) {
			return t, false, err
		}
		_ = t.Close()
	}
	o.Score = func(row []string) (int, bool) { return len(row), true }
	t, err = tabular.Open(f, o)
	return t, true, err
}

// samplesOf sorts files by their headers, and samples the rows of each sort.
func samplesOf(files []File, given parse.Mapping) (samples []*sample, err error) {
	for n, f := range files {
		t, noHeader, err := open(f.Body, given)
		if err != nil {
			return nil, fmt.Errorf("%s is refused: %w", f.Name, err)
		}
		s := &sample{header: t.Header(), noHeader: noHeader, random: rand.New(rand.NewPCG(1, 1))}
		if !given.Maps() {
			s.register, _ = parse.Recognise(t.Header())
		}
		if noHeader || s.register != "" {
			s.header = make([]string, len(s.header))
		}
		at := slices.IndexFunc(samples, func(other *sample) bool { return slices.Equal(other.header, s.header) && other.register == s.register })
		if at < 0 {
			at, samples = len(samples), append(samples, s)
		}
		if s = samples[at]; s.register == "" {
			err = s.add(t)
		}
		s.files, s.formats = append(s.files, n), append(s.formats, t.Format())
		if err = errors.Join(err, t.Close()); err != nil {
			return nil, fmt.Errorf("%s is refused: %w", f.Name, err)
		}
	}
	for _, s := range samples {
		slices.SortFunc(s.rows, func(a, b sampledRow) int { return a.number - b.number })
	}
	return samples, nil
}

var errEnough = errors.New("enough rows")

// readable lists the columns that can be read. One of Parquet may be nested.
func readable(t tabular.Table) (positions []int) {
	for at := range t.Header() {
		if t.Format().Name != "parquet" || errors.Is(t.Scan([]int{at}, func(tabular.Row) error { return errEnough }), errEnough) {
			positions = append(positions, at)
		}
	}
	return positions
}

// add gives each row of a table the same chance to be in the sample as those before.
func (s *sample) add(t tabular.Table) error {
	const mostRows, mostCells, longest = 50_000, 2_000_000, 200
	positions, room := readable(t), max(min(mostRows, mostCells/max(len(s.header), 1)), 1)
	if t.Format().Separator != 0 { // A row may end before the header's last blank titles.
		for len(positions) > 0 && !s.noHeader && strings.TrimSpace(s.header[positions[len(positions)-1]]) == "" {
			positions = positions[:len(positions)-1]
		}
	}
	var secondHeader []string
	first := s.seen
	return t.Scan(positions, func(row tabular.Row) error {
		if s.seen-first > tabular.MaxRows {
			return fmt.Errorf("the file has more than %d rows, which is the limit", tabular.MaxRows)
		}
		if row.Fault != "" {
			return nil
		}
		if s.seen == first && secondHeader == nil && isAllWords(row.Cells) {
			secondHeader, s.skip = textsOf(row.Cells), 1
		}
		if len(row.Cells) > 0 && secondHeader != nil && row.Cells[0].String() == secondHeader[0] && slices.Equal(textsOf(row.Cells), secondHeader) {
			return nil
		}
		at := s.seen
		if s.seen++; at >= room {
			if at = s.random.IntN(s.seen); at >= room {
				return nil
			}
		} else {
			s.rows = append(s.rows, sampledRow{cells: make([]tabular.Cell, len(s.header))})
		}
		s.rows[at].number = s.seen
		for i, cell := range row.Cells {
			if cell.Kind == tabular.Text {
				cell.Text = strings.Clone(tabular.Clean(cell.Text[:min(len(cell.Text), longest)]))
			}
			s.rows[at].cells[positions[i]] = cell
		}
		return nil
	})
}

func textsOf(cells []tabular.Cell) (texts []string) {
	for _, cell := range cells {
		texts = append(texts, strings.Clone(cell.String()))
	}
	return texts
}

// isAllWords reports whether a row has neither a number nor a date, and so is no sale.
func isAllWords(cells []tabular.Cell) bool {
	named, _ := namedScore(textsOf(cells))
	return named > 0 && !slices.ContainsFunc(cells, func(cell tabular.Cell) bool { return isNumber(cell) || isDate(cell) })
}
