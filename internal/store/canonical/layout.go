package canonical

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"

	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
)

// A large file of sales is laid out for queries. Each run of its rows is divided by county and year into row groups. A last column has each row's
// place in the file as it was sent, from 0, and the footer has a [market.Outline] with a part for each row group.
const (
	placeColumn = "lintel:place"
	outlineKey  = "lintel.outline"
	// LeastLaidOut is the number of sales from which a file is worth laying out.
	LeastLaidOut = 20_000
)

// Format is the version of the rows that are laid out, and the highest that this program reads.
const Format = 3

var laidOutMark = [2]string{formatMark[0], strconv.Itoa(Format)}

// Archiver writes the archive's form of a file's rows, batch by batch. That is canonical Parquet, laid out if its first batch is large.
type Archiver struct {
	Encoder
	outline *market.Outline // nil, unless it is laid out
	rows    int
}

// EncodeArchived returns records in the archive's form.
func EncodeArchived(records *market.Records) ([]byte, error) {
	var file bytes.Buffer
	a := Archiver{Encoder: Encoder{Out: &file}}
	if err := a.Append(records, filledColumns(records)); err != nil {
		return nil, err
	}
	err := a.Close()
	return file.Bytes(), err
}

// Append writes a batch. Every batch must name the same columns.
func (a *Archiver) Append(batch *market.Records, fields market.Fields) error {
	sales := &batch.Sales
	if a.writer == nil && sales.Len() >= LeastLaidOut {
		a.outline = &market.Outline{}
	}
	if a.outline == nil {
		return a.Encoder.Append(batch, fields)
	}
	for from := 0; from < sales.Len(); from += tabular.GroupRows {
		for n, rows := range sales.Parts(from, min(from+tabular.GroupRows, sales.Len())) {
			part := &market.Records{Kind: market.KindSales}
			part.Sales.Take(sales, rows)
			a.outline.Add(&part.Sales, n > 0)
			if err := a.appendPart(part, fields, rows); err != nil {
				return err
			}
		}
	}
	a.rows += sales.Len()
	return nil
}

func (a *Archiver) appendPart(part *market.Records, fields market.Fields, rows []int32) error {
	columns, _ := canonicalColumns(part, fields)
	for c, column := range columns {
		f, _ := market.Schema.Find(column.Name)
		columns[c].Distinct = f.Type == market.Identifier || f.Type == market.FreeText || f.Name == "price"
	}
	place := func(row int) tabular.Cell { return tabular.IntegerCell(int64(a.rows) + int64(rows[row])) }
	return a.write(append(stored(columns), tabular.Column{Name: placeColumn, Kind: tabular.Integer, Ascending: true, At: place}), len(rows), laidOutMark)
}

// Close ends the file, which must have had a batch.
func (a *Archiver) Close() error {
	if a.outline == nil {
		return a.Encoder.Close()
	}
	outline, err := json.Marshal(a.outline)
	if err == nil {
		err = a.writer.AddMetadata([2]string{outlineKey, string(outline)})
	}
	return errors.Join(err, a.Encoder.Close())
}
