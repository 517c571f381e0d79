// Package csv reads and writes the comma-separated values of RFC 4180.
package csv

import (
	"bufio"
	"errors"
	"internal/view"
	"io"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	ErrBareQuote     = errors.New(`bare " in non-quoted-field`)
	ErrQuote         = errors.New(`extraneous or missing " in quoted-field`)
	ErrFieldCount    = errors.New("wrong number of fields")
	ErrTrailingComma = errors.New("extra delimiter at end of line")

	errDelimiter = errors.New("csv: invalid field or comment delimiter")
)

// ParseError places a fault. Lines and byte columns count from 1.
type ParseError struct {
	StartLine int
	Line      int
	Column    int
	Err       error
}

func (e *ParseError) Unwrap() error { return e.Err }

func (e *ParseError) Error() string {
	line, cause := strconv.Itoa(e.Line), "<nil>"
	if e.Err != nil {
		cause = e.Err.Error()
	}
	if e.Err == ErrFieldCount {
		return "record on line " + line + ": " + cause
	}
	text := "parse error on line " + line + ", column " + strconv.Itoa(e.Column) + ": " + cause
	if e.StartLine != e.Line {
		return "record on line " + strconv.Itoa(e.StartLine) + "; " + text
	}
	return text
}

func isDelimiter(r rune) bool {
	return utf8.ValidRune(r) && !strings.ContainsRune("\x00\"\r\n\uFFFD", r)
}

// Reader reads records. Its exported fields may be set before the first read.
type Reader struct {
	Comma            rune
	Comment          rune
	FieldsPerRecord  int
	LazyQuotes       bool
	TrimLeadingSpace bool
	ReuseRecord      bool
	TrailingComma    bool

	source *bufio.Reader
	offset int64
	// The current line is a string of its own, without its ending, so that plain fields can share it.
	line       string
	at, number int
	terminated bool
	err        error // from the source, for the current record
	starts     []position
	reused     []string
}

type position struct{ line, column int }

func NewReader(r io.Reader) *Reader { return &Reader{Comma: ',', source: bufio.NewReader(r)} }

func (r *Reader) InputOffset() int64 { return r.offset }

func (r *Reader) FieldPos(field int) (line, column int) {
	if uint(field) >= uint(len(r.starts)) {
		panic("out of range index passed to FieldPos")
	}
	return r.starts[field].line, r.starts[field].column
}

func (r *Reader) Read() (record []string, err error) {
	if !r.ReuseRecord {
		return r.record(nil)
	}
	r.reused, err = r.record(r.reused[:0])
	return r.reused, err
}

func (r *Reader) ReadAll() (records [][]string, err error) {
	for {
		switch record, err := r.record(nil); err {
		case nil:
			records = append(records, record)
		case io.EOF:
			return records, nil
		default:
			return nil, err
		}
	}
}

// nextLine reports whether there was one.
func (r *Reader) nextLine() bool {
	line, err := r.source.ReadString('\n')
	r.offset += int64(len(line))
	if err != io.EOF {
		r.err = err
	}
	line, terminated := strings.CutSuffix(line, "\n")
	if line = strings.TrimSuffix(line, "\r"); line == "" && !terminated {
		return false
	}
	r.line, r.at, r.terminated = line, 0, terminated
	r.number++
	return true
}

func (r *Reader) record(fields []string) ([]string, error) {
	if !isDelimiter(r.Comma) || r.Comment == r.Comma || r.Comment != 0 && !isDelimiter(r.Comment) {
		return nil, errDelimiter
	}
	r.err = nil
	for skip := true; skip; skip = r.line == "" || r.Comment != 0 && strings.HasPrefix(r.line, string(r.Comment)) {
		if r.err != nil || !r.nextLine() {
			if r.err == nil {
				return nil, io.EOF
			}
			return nil, r.err
		}
	}
	if fields == nil {
		fields = make([]string, 0, len(r.starts))
	}
	r.starts = r.starts[:0]
	first, comma := r.number, string(r.Comma)
	var err error
	for more := true; more; r.at += len(comma) {
		if r.TrimLeadingSpace {
			r.at = len(r.line) - len(strings.TrimLeftFunc(r.line[r.at:], unicode.IsSpace))
		}
		start := position{r.number, r.at + 1}
		field, fault := r.field(comma)
		if fault != nil {
			err = &ParseError{first, r.number, r.at + 1, fault}
			break
		}
		fields, r.starts = append(fields, field), append(r.starts, start)
		more = r.at < len(r.line)
	}
	if err == nil {
		err = r.err
	}
	if r.FieldsPerRecord == 0 {
		r.FieldsPerRecord = len(fields)
	}
	if err == nil && r.FieldsPerRecord > 0 && r.FieldsPerRecord != len(fields) {
		err = &ParseError{first, first, 1, ErrFieldCount}
	}
	return fields, err
}

// field stops at the comma or line end after a field, or at its fault.
func (r *Reader) field(comma string) (string, error) {
	text := r.line[r.at:]
	if text != "" && text[0] == '"' {
		r.at++
		return r.quotedField(comma)
	}
	text, _, _ = strings.Cut(text, comma)
	if quote := strings.IndexByte(text, '"'); quote >= 0 && !r.LazyQuotes {
		r.at += quote
		return "", ErrBareQuote
	}
	r.at += len(text)
	return text, nil
}

func (r *Reader) quotedField(comma string) (string, error) {
	var gathered []byte
	for {
		piece, after, found := strings.Cut(r.line[r.at:], `"`)
		r.at += len(piece)
		switch {
		case !found:
			if gathered = append(gathered, piece...); r.terminated {
				gathered = append(gathered, '\n')
				r.at++
			}
			if r.err == nil && r.nextLine() {
				continue
			}
			if r.err == nil && !r.LazyQuotes {
				return "", ErrQuote
			}
			return view.String(gathered), nil
		case after == "" || strings.HasPrefix(after, comma):
			if r.at++; gathered == nil {
				return piece, nil
			}
			return view.String(append(gathered, piece...)), nil
		case after[0] == '"':
			r.at += 2
		case r.LazyQuotes:
			r.at++
		default:
			return "", ErrQuote
		}
		gathered = append(append(gathered, piece...), '"')
	}
}
