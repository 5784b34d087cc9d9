package parse

import (
	"encoding/binary"
	"strings"
	"unsafe"

	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// gridJoiner makes the cells of a column that is joined from several.
type gridJoiner struct {
	join    func(row []tabular.Cell) string
	helpers []int // the cell of a row that each part is
	sources []func(*filteredGrid) (tabular.Vector, int)
	isID    bool

	row       []tabular.Cell
	parts     [][]tabular.Cell
	joined    []tabular.Cell
	text, key []byte
	known     map[string]string // by the parts, each after its length
}

func newGridJoiner(r *reader, name string) *gridJoiner {
	titles, separator := r.mapping.partsOf(name)
	j := &gridJoiner{join: r.mapping.joiner(r.layout, name), isID: separator == idSeparator, row: make([]tabular.Cell, len(r.layout.names)), known: map[string]string{}}
	for _, title := range titles {
		if c := r.layout.helper(title); title != "" {
			j.helpers, j.sources, j.parts = append(j.helpers, c), append(j.sources, r.layout.gridSource(c)), append(j.parts, nil)
		}
	}
	return j
}

// cells is the column's source.
func (j *gridJoiner) cells(g *filteredGrid) (tabular.Vector, int) {
	rows := g.rows
	for n, source := range j.sources {
		part, _ := source(g)
		j.parts[n] = j.parts[n][:0]
		for row := 0; row < rows; row++ {
			if j.parts[n] = append(j.parts[n], part.At(row)); needsItsRow(j.parts[n][row].Text) {
				rows = row
			}
		}
	}
	j.joined, j.text = j.joined[:0], j.text[:0]
	for row := range rows {
		text, plain := j.plainID(row)
		if !plain {
			text = j.remembered(row)
		}
		j.joined = append(j.joined, word(text))
	}
	return tabular.Vector{Cells: j.joined}, rows
}

// plainID joins an id whose parts need no cleaning. It lasts until the next grid.
func (j *gridJoiner) plainID(row int) (id string, plain bool) {
	start := len(j.text)
	for n, part := range j.parts {
		text := part[row].String()
		if !j.isID || !isSerial(text) {
			j.text = j.text[:start]
			return "", false
		}
		if n > 0 {
			j.text = append(j.text, idSeparator...)
		}
		j.text = append(j.text, market.WithoutZeros(text)...)
	}
	return unsafe.String(&j.text[start], len(j.text)-start), true
}

// remembered joins a row's parts, unless they have come before, as those of a date do.
func (j *gridJoiner) remembered(row int) string {
	key := j.key[:0]
	for n, part := range j.parts {
		j.row[j.helpers[n]] = part[row]
		text := part[row].String()
		key = append(binary.AppendUvarint(key, uint64(len(text))), text...)
	}
	j.key = key
	text, known := j.known[string(key)]
	if !known {
		if text = strings.Clone(j.join(j.row)); len(j.known) < remembered {
			j.known[string(key)] = text
		}
	}
	return text
}
