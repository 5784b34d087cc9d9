package table

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Windows1252 names the encoding assumed for text that is not Unicode.
const Windows1252 = "Windows-1252"

// detectEncoding goes by the byte-order mark, then by where the zero bytes of UTF-16 fall, then by
// whether the whole file is valid UTF-8.
func detectEncoding(f File, head []byte) (encoding.Encoding, string, error) {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(n, other int) bool { return n > len(head)/3 && other < n/8 }
	switch {
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}) || mostly(zeros[1], zeros[0]):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16", nil
	case bytes.HasPrefix(head, []byte{0xfe, 0xff}) || mostly(zeros[0], zeros[1]):
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-16", nil
	}
	whole := func() *bufio.Reader { return bufio.NewReaderSize(io.NewSectionReader(f, 0, f.Size()), 1<<16) }
	_, err := io.Copy(io.Discard, transform.NewReader(whole(), encoding.UTF8Validator))
	if !errors.Is(err, encoding.ErrInvalidUTF8) {
		return unicode.UTF8BOM, "UTF-8", err
	}
	return charmap.Windows1252, Windows1252, notMostlyUTF8(whole())
}

// notMostlyUTF8 refuses UTF-8 with stray bytes in it: to read that as a code page would garble every
// other accent in the file.
func notMostlyUTF8(text *bufio.Reader) error {
	valid, invalid, line, firstLine := 0, 0, 1, 0
	for {
		r, size, err := text.ReadRune()
		switch {
		case errors.Is(err, io.EOF) && valid >= invalid:
			return fmt.Errorf("the file is UTF-8 but for some bytes, the first on line %d: save all of it as UTF-8", firstLine)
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

var errNotText = errors.New("the file is damaged, or is neither CSV nor Parquet: it holds zero bytes, which text does not")

// lines passes decoded text on with every kind of line end turned into \n.
type lines struct {
	text io.Reader
	last byte // of the input so far
}

func (l *lines) Read(p []byte) (int, error) {
	n, err := l.text.Read(p)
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
