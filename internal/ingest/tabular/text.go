package tabular

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"

	"lintel/internal/parallel"
)

// WesternCodePage is that of text which is not Unicode, and shows no other.
const WesternCodePage = "windows-1252"

// detectEncoding goes by the byte-order mark, then by where the zero bytes of UTF-16 fall, then by
// whether the whole file is valid UTF-8, which needs no decoding and is nil. Only then does it count lines.
func detectEncoding(f File, head []byte, codePage string) (_ encoding.Encoding, name string, lines int, err error) {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(n, other int) bool { return n > len(head)/3 && other < n/8 }
	switch {
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}) || mostly(zeros[1], zeros[0]):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16", 0, nil
	case bytes.HasPrefix(head, []byte{0xfe, 0xff}) || mostly(zeros[0], zeros[1]):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-16", 0, nil
	}
	if valid, lines, err := surveyText(f); valid || err != nil {
		return nil, "UTF-8", lines, err
	}
	if codePage == "" {
		codePage, err = detectCodePage(io.NewSectionReader(f, 0, f.Size()))
		// Some pairs of bytes in the other code pages are UTF-8 by chance, but never most.
		if err = cmp.Or(err, notMostlyUTF8(bufio.NewReaderSize(io.NewSectionReader(f, 0, f.Size()), 1<<16))); err != nil {
			return nil, "", 0, err
		}
		codePage = cmp.Or(codePage, WesternCodePage)
	}
	page, err := CodePage(codePage)
	return page, codePage, 0, err
}

// CodePage returns an encoding by one of the names that browsers know.
func CodePage(name string) (encoding.Encoding, error) {
	page, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("unknown encoding %q: write a name such as windows-1250, iso-8859-15 or macintosh", name)
	}
	return page, nil
}

// surveyText reports whether a file is valid UTF-8, and refuses one that has too many lines.
func surveyText(f File) (valid bool, lines int, err error) {
	const size, beyond = 1 << 18, utf8.UTFMax - 1
	type survey struct {
		buffer  []byte
		lines   int
		invalid bool
		err     error
	}
	surveys := make([]survey, parallel.Workers())
	parallel.Each(int((f.Size()+size-1)/size), func(worker, n int) {
		s, offset := &surveys[worker], int64(n)*size
		if s.err != nil || s.lines > MaxRows+headerSearch {
			return
		}
		s.buffer = slices.Grow(s.buffer[:0], int(min(size+beyond, f.Size())))
		chunk := s.buffer[:min(size+beyond, f.Size()-offset)]
		if read, err := f.ReadAt(chunk, offset); read < len(chunk) {
			s.err = err
			return
		}
		// A character belongs to the chunk in which it starts.
		start := func(at int) int {
			for most := min(at+beyond, len(chunk)); at < most && !utf8.RuneStart(chunk[at]); {
				at++
			}
			return min(at, len(chunk))
		}
		if chunk = chunk[:start(size)]; n > 0 {
			chunk = chunk[start(0):]
		}
		if s.lines, s.invalid = s.lines+bytes.Count(chunk, []byte{'\n'}), s.invalid || !utf8.Valid(chunk); bytes.IndexByte(chunk, 0) >= 0 {
			s.err = errNotText
		}
	})
	valid = true
	for _, s := range surveys {
		valid, lines, err = valid && !s.invalid, lines+s.lines, cmp.Or(err, s.err)
	}
	if err == nil && lines > MaxRows+headerSearch {
		err = tooMany(MaxRows, "rows")
	}
	return valid && err == nil, lines, err
}

// notMostlyUTF8 refuses UTF-8 with stray bytes in it: to read that as a code page would garble every
// other accent in the file.
func notMostlyUTF8(text *bufio.Reader) error {
	valid, invalid, line, firstLine := 0, 0, 1, 0
	for {
		r, size, err := text.ReadRune()
		switch {
		case errors.Is(err, io.EOF) && valid >= invalid:
			return fmt.Errorf("the file is UTF-8 but for some bytes, the first on line %d: save all of it as UTF-8, or give the setting encoding", firstLine)
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case r == '\n':
			line++
		case size > 1:
			valid++
		case r == utf8.RuneError:
			invalid++
			firstLine = cmp.Or(firstLine, line)
		}
	}
}

var errNotText = errors.New("the file is damaged, or is of no kind that can be read: it holds zero bytes, which text does not")

// lines passes decoded text on with every kind of line end turned into \n.
type lines struct {
	text io.Reader
	last byte // of the input so far
}

func (l *lines) Read(p []byte) (int, error) {
	n, err := l.text.Read(p)
	if n > 0 && l.last != '\r' && bytes.IndexByte(p[:n], '\r') < 0 && bytes.IndexByte(p[:n], 0) < 0 {
		l.last = p[n-1]
		return n, err
	}
	kept := 0
	for _, b := range p[:n] {
		afterCR := l.last == '\r'
		l.last = b
		switch {
		case b == 0:
			return 0, errNotText
		case b == '\n' && afterCR:
			continue
		case b == '\r':
			b = '\n'
		}
		p[kept] = b
		kept++
	}
	return kept, err
}

// complete reports whether the text read so far ends with a line end.
func (l *lines) complete() bool { return l.last == '\n' || l.last == '\r' }
