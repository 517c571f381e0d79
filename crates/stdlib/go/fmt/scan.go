package fmt

import (
	"errors"
	"io"
	"os"
	"unicode"
	"unicode/utf8"
)

type ScanState interface {
	ReadRune() (r rune, size int, err error)
	UnreadRune() error
	SkipSpace()
	Token(skipSpace bool, f func(rune) bool) (token []byte, err error)
	Width() (wid int, ok bool)
	Read(buf []byte) (n int, err error)
}

type Scanner interface {
	Scan(state ScanState, verb rune) error
}

func Scan(a ...any) (n int, err error)                 { return Fscan(os.Stdin, a...) }
func Scanln(a ...any) (n int, err error)               { return Fscanln(os.Stdin, a...) }
func Scanf(format string, a ...any) (n int, err error) { return Fscanf(os.Stdin, format, a...) }

func Sscan(str string, a ...any) (n int, err error)   { return Fscan(&textSource{text: str}, a...) }
func Sscanln(str string, a ...any) (n int, err error) { return Fscanln(&textSource{text: str}, a...) }
func Sscanf(str string, format string, a ...any) (n int, err error) {
	return Fscanf(&textSource{text: str}, format, a...)
}

func Fscan(r io.Reader, a ...any) (n int, err error) {
	s := newScanner(r)
	s.skipsNewlines = true
	defer s.finish(&n, &err)
	s.each(a)
	return
}

func Fscanln(r io.Reader, a ...any) (n int, err error) {
	s := newScanner(r)
	s.endsAtNewline = true
	defer s.finish(&n, &err)
	s.each(a)
	s.skipBlanks()
	if r := s.next(); r != '\n' && r != endOfInput {
		fail("expected newline")
	}
	return
}

func Fscanf(r io.Reader, format string, a ...any) (n int, err error) {
	s := newScanner(r)
	defer s.finish(&n, &err)
	s.follow(format, a)
	return
}

type textSource struct {
	text           string
	position, last int
}

func (t *textSource) Read(b []byte) (int, error) {
	if t.position == len(t.text) {
		return 0, io.EOF
	}
	n := copy(b, t.text[t.position:])
	t.position += n
	return n, nil
}

func (t *textSource) ReadRune() (rune, int, error) {
	if t.position == len(t.text) {
		return 0, 0, io.EOF
	}
	r, size := utf8.DecodeRuneInString(t.text[t.position:])
	t.last, t.position = t.position, t.position+size
	return r, size, nil
}

func (t *textSource) UnreadRune() error {
	t.position = t.last
	return nil
}

// byteSource decodes runes from a plain reader, taking no more bytes than it must.
type byteSource struct {
	reader io.Reader
	// The first taken of the filled bytes are those of the last rune.
	window        [utf8.UTFMax]byte
	filled, taken int
}

func (b *byteSource) ReadRune() (rune, int, error) {
	b.filled, b.taken = copy(b.window[:], b.window[b.taken:b.filled]), 0
	for !utf8.FullRune(b.window[:b.filled]) {
		if _, err := io.ReadFull(b.reader, b.window[b.filled:b.filled+1]); err == io.EOF && b.filled > 0 {
			break
		} else if err != nil {
			return 0, 0, err
		}
		b.filled++
	}
	r, size := utf8.DecodeRune(b.window[:b.filled])
	b.taken = size
	return r, size, nil
}

func (b *byteSource) UnreadRune() error {
	b.taken = 0
	return nil
}

const (
	endOfInput = -1
	noWidth    = -1
)

// scanFailure is the panic that abandons a scan.
type scanFailure struct{ err error }

func fail(message string) { check(errors.New(message)) }

func check(err error) {
	if err != nil {
		panic(scanFailure{err})
	}
}

// scanner is the state of one call, and its ScanState.
type scanner struct {
	source                       io.RuneScanner
	skipsNewlines, endsAtNewline bool
	ended                        bool
	// left is how many more runes the operand's width allows.
	width, left int
	token       []byte
	scanned     int
}

func newScanner(r io.Reader) *scanner {
	source, ok := r.(io.RuneScanner)
	if !ok {
		source = &byteSource{reader: r}
	}
	return &scanner{source: source, width: noWidth}
}

func (s *scanner) finish(n *int, err *error) {
	*n = s.scanned
	switch problem := recover().(type) {
	case nil:
	case scanFailure:
		*err = problem.err
	default:
		panic(problem)
	}
}

func (s *scanner) Read([]byte) (int, error) {
	return 0, errors.New("ScanState's Read should not be called. Use ReadRune")
}

func (s *scanner) Width() (int, bool) { return max(s.width, 0), s.width != noWidth }

func (s *scanner) ReadRune() (r rune, size int, err error) {
	if s.ended || s.width != noWidth && s.left <= 0 {
		return 0, 0, io.EOF
	}
	if r, size, err = s.source.ReadRune(); err != nil {
		s.ended = err == io.EOF
	} else {
		s.left--
		s.ended = s.endsAtNewline && r == '\n'
	}
	return r, size, err
}

func (s *scanner) UnreadRune() error {
	s.source.UnreadRune()
	s.ended = false
	s.left++
	return nil
}

func (s *scanner) next() rune {
	r, _, err := s.ReadRune()
	if err == nil {
		return r
	}
	if err != io.EOF {
		check(err)
	}
	return endOfInput
}

func (s *scanner) peek() rune {
	r := s.next()
	if r != endOfInput {
		s.UnreadRune()
	}
	return r
}

// required returns the next rune, which must exist.
func (s *scanner) required() rune {
	r := s.next()
	if r == endOfInput {
		check(io.ErrUnexpectedEOF)
	}
	return r
}

func (s *scanner) expectMore() {
	if s.peek() == endOfInput {
		check(io.EOF)
	}
}

// takeIf adds the next rune to the token if wanted accepts it.
func (s *scanner) takeIf(wanted func(rune) bool) bool {
	r := s.next()
	if r == endOfInput {
		return false
	}
	if !wanted(r) {
		s.UnreadRune()
		return false
	}
	s.token = utf8.AppendRune(s.token, r)
	return true
}

func isSpace(r rune) bool {
	return r == ' ' || '\t' <= r && r <= '\r' || r >= utf8.RuneSelf && isWideSpace(r)
}
func isWideSpace(r rune) bool { return unicode.IsSpace(r) }
func isBlank(r rune) bool     { return r != '\n' && isSpace(r) }
func isWordRune(r rune) bool  { return !isSpace(r) }

func (s *scanner) skipBlanks() {
	for s.takeIf(isBlank) {
	}
}

func (s *scanner) SkipSpace() {
	for r := s.next(); r != endOfInput; r = s.next() {
		if r == '\n' && !s.skipsNewlines {
			fail("unexpected newline")
		}
		if !isSpace(r) {
			s.UnreadRune()
			return
		}
	}
}

func (s *scanner) Token(skipSpace bool, f func(rune) bool) (token []byte, err error) {
	defer s.finish(new(int), &err)
	if skipSpace {
		s.SkipSpace()
	}
	if f == nil {
		f = isWordRune
	}
	for s.token = s.token[:0]; s.takeIf(f); {
	}
	return s.token, nil
}

func (s *scanner) each(operands []any) {
	for _, operand := range operands {
		s.operand(operand, 'v')
		s.scanned++
	}
}

// follow scans as a format directs.
func (s *scanner) follow(format string, operands []any) {
	for format != "" {
		r, size := utf8.DecodeRuneInString(format)
		switch {
		case isSpace(r):
			format = s.matchSpace(format)
		case format == "%":
			fail("missing verb: % at end of format string")
		case r == '%':
			format = s.directive(format[1:], operands)
		default:
			if s.required() != r {
				s.UnreadRune()
				fail("input does not match format")
			}
			format = format[size:]
		}
	}
	if s.scanned < len(operands) {
		fail("too many operands")
	}
}

// matchSpace consumes the input that the white space at the start of format stands for.
func (s *scanner) matchSpace(format string) (rest string) {
	sawNewline, blanksLast := false, false
	for format != "" {
		r, size := utf8.DecodeRuneInString(format)
		if !isSpace(r) {
			break
		}
		format, blanksLast = format[size:], r != '\n'
		if r == '\n' {
			sawNewline = true
			s.skipBlanks()
			if got := s.next(); got != '\n' && got != endOfInput {
				fail("newline in format does not match input")
			}
		}
	}
	if blanksLast && !sawNewline {
		if got := s.next(); got == '\n' {
			fail("newline in input does not match format")
		} else if got != endOfInput && !isSpace(got) {
			fail("expected space in input to match format")
		}
	}
	if blanksLast {
		s.skipBlanks()
	}
	return format
}

func (s *scanner) directive(format string, operands []any) (rest string) {
	width, limited, format := number(format)
	verb, size := utf8.DecodeRuneInString(format)
	if verb != 'c' {
		s.SkipSpace()
	}
	if verb == '%' {
		s.expectMore()
		if !s.take("%") {
			fail("missing literal %")
		}
		return format[size:]
	}
	if s.scanned == len(operands) {
		fail("too few operands for format '%" + format + "'")
	}
	if limited {
		s.width, s.left = width, width
	}
	s.operand(operands[s.scanned], verb)
	s.width = noWidth
	s.scanned++
	return format[size:]
}
