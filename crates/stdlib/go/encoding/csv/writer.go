package csv

import (
	"bufio"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Writer writes records through a buffer, which Flush empties.
type Writer struct {
	Comma   rune
	UseCRLF bool
	sink    *bufio.Writer
}

func NewWriter(w io.Writer) *Writer { return &Writer{Comma: ',', sink: bufio.NewWriter(w)} }

func (w *Writer) Flush() { w.sink.Flush() }

func (w *Writer) Error() error {
	_, err := w.sink.Write(nil)
	return err
}

func (w *Writer) needsQuotes(field string) bool {
	first, _ := utf8.DecodeRuneInString(field)
	// PostgreSQL takes a bare \. for the end of the data.
	return strings.ContainsAny(field, "\"\r\n") || strings.ContainsRune(field, w.Comma) || field == `\.` || unicode.IsSpace(first)
}

func (w *Writer) Write(record []string) error {
	if !isDelimiter(w.Comma) {
		return errDelimiter
	}
	for i, field := range record {
		if i > 0 {
			w.sink.WriteRune(w.Comma)
		}
		if w.needsQuotes(field) {
			field = `"` + strings.ReplaceAll(field, `"`, `""`) + `"`
			if w.UseCRLF {
				field = strings.ReplaceAll(strings.ReplaceAll(field, "\r", ""), "\n", "\r\n")
			}
		}
		w.sink.WriteString(field)
	}
	if w.UseCRLF {
		w.sink.WriteByte('\r')
	}
	return w.sink.WriteByte('\n')
}

func (w *Writer) WriteAll(records [][]string) error {
	for _, record := range records {
		if err := w.Write(record); err != nil {
			return err
		}
	}
	return w.sink.Flush()
}
