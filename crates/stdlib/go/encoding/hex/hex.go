// Package hex converts between bytes and hexadecimal text.
package hex

import (
	"errors"
	"fmt"
	"internal/view"
	"io"
	"strings"
)

var ErrLength = errors.New("encoding/hex: odd length hex string")

// InvalidByteError is a byte that is not a hexadecimal digit.
type InvalidByteError byte

func (e InvalidByteError) Error() string {
	return fmt.Sprintf("encoding/hex: invalid byte: %#U", rune(e))
}

// Natives. Both stop where either slice ends; decodePairs also at a bad digit, and returns the bytes written.

func encodeBytes(dst, src []byte)
func decodePairs(dst, src []byte) int

func EncodedLen(n int) int { return 2 * n }
func DecodedLen(x int) int { return x / 2 }

func Encode(dst, src []byte) int {
	if len(src) > 0 {
		_ = dst[2*len(src)-1]
	}
	encodeBytes(dst, src)
	return 2 * len(src)
}

func AppendEncode(dst, src []byte) []byte {
	end := len(dst)
	dst = append(dst, make([]byte, 2*len(src))...)
	encodeBytes(dst[end:], src)
	return dst
}

func EncodeToString(src []byte) string {
	text := make([]byte, 2*len(src))
	encodeBytes(text, src)
	return view.String(text)
}

func Decode(dst, src []byte) (int, error) {
	n := decodePairs(dst, src)
	rest := src[2*n:]
	for _, c := range rest[:min(len(rest), 2)] {
		if c-'0' > 9 && c|0x20-'a' > 5 {
			return n, InvalidByteError(c)
		}
	}
	switch len(rest) {
	case 0:
		return n, nil
	case 1:
	default:
		_ = dst[n] // dst is too short
	}
	return n, ErrLength
}

func AppendDecode(dst, src []byte) ([]byte, error) {
	end := len(dst)
	dst = append(dst, make([]byte, len(src)/2)...)
	n, err := Decode(dst[end:], src)
	return dst[:end+n], err
}

func DecodeString(s string) ([]byte, error) { return AppendDecode([]byte{}, view.Bytes(s)) }

const chunk = 1024

type encoder struct {
	sink io.Writer
	text []byte
	err  error
}

func NewEncoder(w io.Writer) io.Writer { return &encoder{sink: w} }

func (e *encoder) Write(p []byte) (n int, err error) {
	for n < len(p) && e.err == nil {
		e.text = AppendEncode(e.text[:0], p[n:min(n+chunk/2, len(p))])
		var written int
		written, e.err = e.sink.Write(e.text)
		n += written / 2
	}
	return n, e.err
}

type decoder struct {
	source        io.Reader
	room, pending []byte
	err           error
}

func NewDecoder(r io.Reader) io.Reader { return &decoder{source: r, room: make([]byte, chunk)} }

func (d *decoder) Read(p []byte) (int, error) {
	if len(d.pending) < 2 && d.err == nil {
		kept, got := copy(d.room, d.pending), 0
		got, d.err = d.source.Read(d.room[kept:])
		d.pending = d.room[:kept+got]
	}
	n, err := Decode(p, d.pending[:2*min(len(p), len(d.pending)/2)])
	d.pending = d.pending[2*n:]
	if err == nil && len(d.pending) == 1 && d.err == io.EOF {
		if _, err = Decode(nil, d.pending); err == ErrLength {
			err = io.ErrUnexpectedEOF
		}
	}
	if err != nil {
		d.pending, d.err = nil, err
	}
	if len(d.pending) > 1 {
		return n, nil
	}
	return n, d.err
}

// dumper writes each byte's digits at once, and the text column when its line is full.
type dumper struct {
	sink   io.Writer
	offset int
	column []byte
	closed bool
}

func Dumper(w io.Writer) io.WriteCloser { return &dumper{sink: w} }

func Dump(data []byte) string {
	var text strings.Builder
	d := Dumper(&text)
	d.Write(data)
	d.Close()
	return text.String()
}

// gap adds what follows the digits of the byte at a position in the line.
func (d *dumper) gap(out []byte, position int) []byte {
	switch position {
	case 7:
		return append(out, "  "...)
	case 15:
		out = append(append(append(out, "  |"...), d.column...), "|\n"...)
		d.column = d.column[:0]
		return out
	}
	return append(out, ' ')
}

func (d *dumper) Write(data []byte) (int, error) {
	if d.closed {
		return 0, errors.New("encoding/hex: dumper closed")
	}
	var out []byte
	for i, c := range data {
		if d.offset%16 == 0 {
			out = fmt.Appendf(out, "%08x  ", uint32(d.offset))
		}
		if c < ' ' || c > '~' {
			c = '.'
		}
		d.column = append(d.column, c)
		out = d.gap(AppendEncode(out, data[i:i+1]), d.offset%16)
		if d.offset++; len(out) >= chunk || i+1 == len(data) {
			if _, err := d.sink.Write(out); err != nil {
				return i, err
			}
			out = out[:0]
		}
	}
	return len(data), nil
}

func (d *dumper) Close() (err error) {
	if d.closed = true; len(d.column) > 0 {
		var out []byte
		for position := len(d.column); position < 16; position++ {
			out = d.gap(append(out, "  "...), position)
		}
		_, err = d.sink.Write(out)
	}
	return err
}
