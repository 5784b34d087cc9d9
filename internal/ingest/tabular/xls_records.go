package tabular

import (
	"encoding/binary"
	"unicode/utf16"
)

const biffContinue = 0x003c

// record is one record of an .xls workbook, with those that continue it. Reading past its end gives
// zeros, and sets short.
type record struct {
	kind  int
	data  []byte
	more  [][]byte
	short bool
}

// walkRecords visits the records from an offset to the end of that part of the workbook. It passes over
// the charts within it.
func walkRecords(stream []byte, offset int, visit func(*record) error) error {
	stream = stream[min(offset, len(stream)):]
	next := func() (kind int, data []byte, ok bool) {
		if len(stream) < 4 || int(binary.LittleEndian.Uint16(stream[2:])) > len(stream)-4 {
			return 0, nil, false
		}
		end := 4 + int(binary.LittleEndian.Uint16(stream[2:]))
		kind, data, stream = int(binary.LittleEndian.Uint16(stream)), stream[4:end], stream[end:]
		return kind, data, true
	}
	for depth := 0; ; {
		var r record
		var ok bool
		r.kind, r.data, ok = next()
		for ok && len(stream) >= 2 && binary.LittleEndian.Uint16(stream) == biffContinue {
			var data []byte
			_, data, ok = next()
			r.more = append(r.more, data)
		}
		if r.kind == biffBegin {
			depth++
		}
		if !ok || depth == 0 {
			return damagedWorkbook("it is cut short")
		}
		if depth == 1 {
			if err := visit(&r); err != nil {
				return err
			}
		}
		if r.short {
			return damagedWorkbook("a record is cut short")
		}
		if r.kind == biffEnd {
			if depth--; depth == 0 {
				return nil
			}
		}
	}
}

func (r *record) exhausted() bool { return len(r.data) == 0 && len(r.more) == 0 }

// skip passes over bytes, into the next record if need be, and copies them to into while that has room.
func (r *record) skip(n int, into []byte) {
	for n > 0 && !r.short {
		if len(r.data) == 0 {
			if r.short = len(r.more) == 0; !r.short {
				r.data, r.more = r.more[0], r.more[1:]
			}
			continue
		}
		step := min(n, len(r.data))
		into = into[copy(into, r.data[:step]):]
		r.data, n = r.data[step:], n-step
	}
}

// bytes returns the next n, which is at most 8, padded to 8.
func (r *record) bytes(n int) []byte {
	window := make([]byte, 8)
	r.skip(n, window)
	return window
}

func (r *record) number(size int) int { return int(binary.LittleEndian.Uint32(r.bytes(size))) }

// text reads a string whose length takes the given number of bytes. Its characters take one byte or two,
// and where it runs on into another record that one says anew which.
func (r *record) text(lengthSize int) string {
	const wide, phonetic, rich = 1, 4, 8
	length, flags, trailer := r.number(lengthSize), r.number(1), 0
	if flags&rich != 0 {
		trailer += 4 * r.number(2)
	}
	if flags&phonetic != 0 {
		trailer += r.number(4)
	}
	var units []uint16
	for len(units) < length && !r.short {
		switch {
		case len(r.data) == 0:
			flags = r.number(1)
		case flags&wide == 0:
			units, r.data = append(units, uint16(r.data[0])), r.data[1:]
		default:
			units = append(units, uint16(r.number(2)))
		}
	}
	r.skip(trailer, nil)
	return string(utf16.Decode(units))
}
