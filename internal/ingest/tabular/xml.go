package tabular

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

func damagedWorkbook(cause any) error {
	return fmt.Errorf("the workbook is damaged (%v): save it again", cause)
}

// metered counts the bytes that the XML decoder takes, and stops one token that is too long to keep.
type metered struct {
	source      io.Reader
	read, token int64
}

func (m *metered) Read(p []byte) (int, error) {
	if m.token > maxRow {
		return 0, tooMany(maxRow, "bytes in one cell")
	}
	n, err := m.source.Read(p)
	m.read, m.token = m.read+int64(n), m.token+int64(n)
	return n, err
}

// element is a tag, without its namespace.
type element struct {
	name       string
	attributes []xml.Attr
	before     []byte  // the text since the last tag that opened
	done       float64 // the share of the part read so far
}

func (e element) get(name string) string {
	for _, a := range e.attributes {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// walk reads a part of a workbook. It calls start with each element, and end with its name and the text just before its end.
func walk(archive *zip.Reader, name string, start func(element) error, end func(name string, text []byte) error) error {
	at := slices.IndexFunc(archive.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) })
	if at < 0 {
		return fmt.Errorf("the file is no workbook, or a damaged one: it lacks %.60q", name)
	}
	part, err := archive.File[at].Open()
	if err != nil {
		return damagedWorkbook(err)
	}
	defer part.Close()
	source := &metered{source: part}
	decoder := xml.NewDecoder(bufio.NewReaderSize(source, 1<<16))
	var text []byte
	for depth := 0; err == nil; {
		token, failure := decoder.RawToken()
		if errors.Is(failure, io.EOF) && depth == 0 {
			return nil
		} else if failure != nil {
			return damagedWorkbook(failure)
		}
		switch token := token.(type) {
		case xml.StartElement:
			err = start(element{token.Name.Local, token.Attr, text, float64(source.read) / float64(archive.File[at].UncompressedSize64)})
			text, depth, source.token = text[:0], depth+1, 0
		case xml.EndElement:
			if depth--; end != nil {
				err = end(token.Name.Local, text)
			}
		case xml.CharData:
			text = append(text, token...)
		}
	}
	return err
}
