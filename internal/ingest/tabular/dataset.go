package tabular

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/url"
	"path"
	"slices"
	"strings"
)

// dataset is the tables of an archive or folder, read as one. They have the same columns, in any order. A folder
// named key=value gives the rows below it another column.
type dataset struct {
	scratch *Scratch // all the files, end to end
	members []member
	format  Format
	header  []string
	own     int // the columns before those that the folders give
	options Options
	layers  int
	ends    []int // the number of the last row of each member that has been scanned
}

// member is one table of a dataset. It is opened for each scan, since there may be more than a process can keep open.
type member struct {
	name      string
	file      File
	positions []int // of the dataset's own columns
	values    map[string]string
}

// ErrNoHeader is the refusal of an archive in which no file has a header that scores.
var ErrNoHeader = errors.New("no header is recognised")

func openDataset(files []*zip.File, packed int64, o Options, layers int) (Table, error) {
	scratch, err := NewScratch()
	if err != nil {
		return nil, err
	}
	d := &dataset{scratch: scratch, options: o, layers: layers}
	if err := d.addAll(files, packed); err != nil {
		return nil, errors.Join(err, scratch.Close())
	}
	return d, nil
}

func (d *dataset) addAll(files []*zip.File, packed int64) error {
	var skipped []string
	var unpacked int64
	copies := map[string]string{}
	for _, file := range files {
		m, err := d.unpack(file)
		if err != nil {
			return err
		}
		t, err := open(m.file, d.options, d.layers)
		if err != nil {
			if _, local := errors.AsType[Local](err); local || len(files) == 1 || namedAsTable(m.name) { // Its fault must not be passed over.
				return fmt.Errorf("%.60q: %w", m.name, err)
			}
			skipped = append(skipped, m.name)
			continue
		}
		format, header := t.Format(), t.Header()
		_ = t.Close() // It was only read.
		if unpacked += format.unpacked; unpacked+d.scratch.Size() > unpackedLimit(packed) {
			return unpacksTooFar(packed)
		}
		score, isData := d.options.Score(header)
		if score == 0 && len(files) > 1 {
			skipped = append(skipped, m.name)
			continue
		}
		content := fmt.Sprint(file.CRC32, file.UncompressedSize64, m.values)
		if earlier, same := copies[content]; same {
			return fmt.Errorf("the file is ambiguous, since %.60q and %.60q are copies: remove one, or name the other by the setting sheet", earlier, m.name)
		}
		copies[content], skipped = m.name, append(skipped, format.Skipped...)
		if err := d.add(m, format, header, isData); err != nil {
			return err
		}
	}
	if len(d.members) == 0 {
		return fmt.Errorf("%w in any of %.60q: name one by the setting sheet", ErrNoHeader, skipped[:min(len(skipped), 10)])
	}
	name := d.members[0].name
	if len(d.members) > 1 {
		name = fmt.Sprintf("%d files", len(d.members))
	}
	d.format.Sheet, d.format.Skipped = strings.TrimSuffix(name+", "+d.format.Sheet, ", "), skipped
	d.format.Packing, d.format.unpacked = "zip", unpacked+d.scratch.Size()
	d.addFolderColumns()
	return nil
}

func namedAsTable(name string) bool {
	return slices.Contains([]string{".csv", ".tsv", ".jsonl", ".ndjson", ".parquet", ".xlsx", ".xls", ".ods", ".gz", ".zst", ".zip"}, strings.ToLower(path.Ext(name)))
}

func (d *dataset) unpack(file *zip.File) (member, error) {
	start := d.scratch.Size()
	stream, err := file.Open()
	if err == nil {
		defer stream.Close()
		_, err = io.Copy(d.scratch, stream)
	}
	if err != nil {
		return member{}, damagedPacking("zip", err)
	}
	return member{name: file.Name, file: io.NewSectionReader(d.scratch, start, d.scratch.Size()-start), values: folderValues(file.Name)}, nil
}

// folderValues reads the key=value folders of a path, as Hive and its heirs write them.
func folderValues(name string) map[string]string {
	values := map[string]string{}
	for folder := range strings.SplitSeq(path.Dir(name), "/") {
		if key, value, ok := strings.Cut(folder, "="); ok && key != "" {
			if unescaped, err := url.PathUnescape(value); err == nil {
				value = unescaped
			}
			values[key] = strings.TrimPrefix(value, "__HIVE_DEFAULT_PARTITION__")
		}
	}
	return values
}

// add takes a table whose columns are the first one's. Without a header, that can only mean as many.
func (d *dataset) add(m member, format Format, header []string, isData bool) error {
	if len(d.members) == 0 {
		d.format, d.header, d.own = format, header, len(header)
	}
	byTitle := map[string][]int{}
	for at, title := range header {
		byTitle[Fold(title)] = append(byTitle[Fold(title)], at)
	}
	for at, title := range d.header {
		if found := byTitle[Fold(title)]; isData {
			m.positions = append(m.positions, at)
		} else if len(found) > 0 {
			m.positions, byTitle[Fold(title)] = append(m.positions, found[0]), found[1:]
		}
	}
	if len(header) != d.own || len(m.positions) != d.own || format.Name != d.format.Name {
		return fmt.Errorf("the file is ambiguous, since %.60q and %.60q hold tables with different columns or formats: "+
			"send each alone, or choose some by the setting sheet, in which * stands for any text", d.members[0].name, m.name)
	}
	if format.EncodingAssumed && (!d.format.EncodingAssumed || d.format.Encoding == WesternCodePage) {
		d.format.Encoding, d.format.EncodingAssumed = format.Encoding, true
	}
	d.members = append(d.members, m)
	return nil
}

// addFolderColumns adds those that the tables do not have themselves.
func (d *dataset) addFolderColumns() {
	keys := map[string]string{}
	for _, m := range d.members {
		maps.Copy(keys, m.values)
	}
	own := map[string]bool{}
	for _, title := range d.header {
		own[Fold(title)] = true
	}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		if !own[Fold(key)] {
			d.header = append(slices.Clip(d.header), key)
		}
	}
}

func (d *dataset) Format() Format   { return d.format }
func (d *dataset) Header() []string { return d.header }
func (d *dataset) Close() error     { return d.scratch.Close() }

// Scan numbers the rows of each file on from those of the file before.
func (d *dataset) Scan(columns []int, visit func(Row) error) error {
	cells, before, last := make([]Cell, len(columns)), 0, 0
	for n, m := range d.members {
		var positions, places []int
		for i, c := range columns {
			if c < d.own {
				positions, places = append(positions, m.positions[c]), append(places, i)
			} else {
				cells[i] = Cell{Kind: Text, Text: m.values[d.header[c]]}
			}
		}
		t, err := open(m.file, d.options, d.layers)
		if err != nil {
			return fmt.Errorf("%.60q: %w", m.name, err)
		}
		var stopped error
		err = t.Scan(positions, func(row Row) error {
			for i, cell := range row.Cells {
				cells[places[i]] = cell
			}
			if row.Number, row.Done = before+row.Number, (float64(n)+row.Done)/float64(len(d.members)); row.Fault == "" {
				row.Cells = cells
			}
			last, stopped = row.Number, visit(row)
			return stopped
		})
		_ = t.Close() // It was only read.
		if before = last; stopped != nil {
			return stopped
		} else if err != nil {
			return fmt.Errorf("%.60q: %w", m.name, err)
		}
		d.noteEnd(n, last)
	}
	return nil
}

func (d *dataset) noteEnd(n, row int) {
	if n == len(d.ends) {
		d.ends = append(d.ends, row)
	}
}

// Locate returns, for a row that a scan has reached, the file that it is in and its number there. The name is
// empty unless the table is made of several files.
func Locate(t Table, row int) (name string, number int) {
	d, ok := t.(*dataset)
	if !ok || len(d.members) == 1 {
		return "", row
	}
	n, _ := slices.BinarySearch(d.ends, row)
	if n > 0 {
		row -= d.ends[n-1]
	}
	return d.members[min(n, len(d.members)-1)].name, row
}
