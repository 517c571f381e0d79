// Package fmt formats and scans text.
//
// Functions are compiled when first called, so the common operands are handled by small ones that do not
// name reflect: a program that prints only strings and numbers never loads it.
package fmt

import (
	"errors"
	"internal/machine"
	"io"
	"os"
	"slices"
	"strconv"
)

type State interface {
	Write(b []byte) (n int, err error)
	Width() (wid int, ok bool)
	Precision() (prec int, ok bool)
	Flag(c int) bool
}

type Formatter interface{ Format(f State, verb rune) }
type Stringer interface{ String() string }
type GoStringer interface{ GoString() string }

// FormatString rebuilds the directive that led to a call of Format.
func FormatString(state State, verb rune) string {
	text := "%"
	for _, flag := range " +-#0" {
		if state.Flag(int(flag)) {
			text += string(flag)
		}
	}
	if width, ok := state.Width(); ok {
		text += strconv.Itoa(width)
	}
	if precision, ok := state.Precision(); ok {
		text += "." + strconv.Itoa(precision)
	}
	return text + string(verb)
}

// printer collects the output of one call.
type printer struct {
	buf []byte
	directive
	// complaining turns methods off, while an operand is shown in an error message.
	complaining bool
	// recovering is set while the value of a method's panic is shown.
	recovering bool
	// wraps allows %w, and wrapped lists its operands' indexes.
	wraps   bool
	wrapped []int
}

// spare is a printer to reuse. No call or loop lies between reading and clearing it, so no other
// goroutine can run there.
var spare *printer

func newPrinter() *printer {
	machine.Fence()
	p := spare
	spare = nil
	if p == nil {
		p = &printer{buf: make([]byte, 0, 128)}
	}
	return p
}

func (p *printer) release() {
	if cap(p.buf) <= 64<<10 {
		p.buf, p.directive = p.buf[:0], directive{}
		spare = p
	}
}

func (p *printer) toStdout() (int, error) {
	n, err := os.Stdout.Write(p.buf)
	p.release()
	return n, err
}

func (p *printer) toWriter(w io.Writer) (int, error) {
	n, err := w.Write(p.buf)
	p.release()
	return n, err
}

func (p *printer) toString() string {
	text := string(p.buf)
	p.release()
	return text
}

func (p *printer) toBytes(b []byte) []byte {
	b = append(b, p.buf...)
	p.release()
	return b
}

func Print(a ...any) (n int, err error)   { return plain(a).toStdout() }
func Println(a ...any) (n int, err error) { return line(a).toStdout() }
func Printf(format string, a ...any) (n int, err error) {
	return newPrinter().format(format, a).toStdout()
}

func Fprint(w io.Writer, a ...any) (n int, err error)   { return plain(a).toWriter(w) }
func Fprintln(w io.Writer, a ...any) (n int, err error) { return line(a).toWriter(w) }
func Fprintf(w io.Writer, format string, a ...any) (n int, err error) {
	return newPrinter().format(format, a).toWriter(w)
}

func Sprint(a ...any) string                 { return plain(a).toString() }
func Sprintln(a ...any) string               { return line(a).toString() }
func Sprintf(format string, a ...any) string { return newPrinter().format(format, a).toString() }

func Append(b []byte, a ...any) []byte   { return plain(a).toBytes(b) }
func Appendln(b []byte, a ...any) []byte { return line(a).toBytes(b) }
func Appendf(b []byte, format string, a ...any) []byte {
	return newPrinter().format(format, a).toBytes(b)
}

func line(operands []any) *printer {
	p := newPrinter()
	for i, operand := range operands {
		if i > 0 {
			p.buf = append(p.buf, ' ')
		}
		if text, ok := operand.(string); ok {
			p.buf = append(p.buf, text...)
		} else {
			p.operand(operand, 'v')
		}
	}
	p.buf = append(p.buf, '\n')
	return p
}

func plain(operands []any) *printer {
	p := newPrinter()
	for i, operand := range operands {
		if i > 0 && !isString(operand) && !isString(operands[i-1]) {
			p.buf = append(p.buf, ' ')
		}
		p.operand(operand, 'v')
	}
	return p
}

type wrapError struct {
	msg string
	err error
}

func (e *wrapError) Error() string { return e.msg }
func (e *wrapError) Unwrap() error { return e.err }

type wrapErrors struct {
	msg  string
	errs []error
}

func (e *wrapErrors) Error() string   { return e.msg }
func (e *wrapErrors) Unwrap() []error { return e.errs }

// Errorf formats an error, which wraps the operands of %w.
func Errorf(format string, a ...any) (err error) {
	p := newPrinter()
	p.wraps = true
	wrapped := p.format(format, a).wrapped
	p.wraps, p.wrapped = false, nil
	text := p.toString()
	switch len(wrapped) {
	case 0:
		return errors.New(text)
	case 1:
		cause, _ := a[wrapped[0]].(error)
		return &wrapError{text, cause}
	}
	return wrapMany(text, a, wrapped)
}

func wrapMany(text string, operands []any, wrapped []int) error {
	all := &wrapErrors{msg: text}
	for i, operand := range operands {
		if cause, ok := operand.(error); ok && slices.Contains(wrapped, i) {
			all.errs = append(all.errs, cause)
		}
	}
	return all
}
