package bufio

import (
	"errors"
	"io"
	"unicode/utf8"
)

const MaxScanTokenSize = 64 * 1024

var (
	ErrTooLong         = errors.New("bufio.Scanner: token too long")
	ErrNegativeAdvance = errors.New("bufio.Scanner: SplitFunc returns negative advance count")
	ErrAdvanceTooFar   = errors.New("bufio.Scanner: SplitFunc returns advance count beyond input")
	ErrBadReadCount    = errors.New("bufio.Scanner: Read returned impossible count")
	ErrFinalToken      = errors.New("final token")
)

// SplitFunc finds the next token in data, and says how many bytes to drop. No token asks for more data.
type SplitFunc func(data []byte, atEOF bool) (advance int, token []byte, err error)

// Scanner reads a stream token by token: by lines, unless told otherwise.
type Scanner struct {
	source     io.Reader
	split      SplitFunc
	buf        []byte
	start, end int // the unscanned part of buf
	limit      int
	token      []byte
	err        error
	stuck      int // tokens in a row at the end of input that consumed nothing
	started    bool
	finished   bool
}

func NewScanner(r io.Reader) *Scanner {
	return &Scanner{source: r, split: ScanLines, limit: MaxScanTokenSize}
}

func (s *Scanner) Bytes() []byte { return s.token }
func (s *Scanner) Text() string  { return string(s.token) }

func (s *Scanner) Err() error {
	if s.err == io.EOF {
		return nil
	}
	return s.err
}

func (s *Scanner) Buffer(buf []byte, max int) {
	if s.started {
		panic("Buffer called after Scan")
	}
	s.buf, s.limit = buf[:cap(buf)], max
}

func (s *Scanner) Split(split SplitFunc) {
	if s.started {
		panic("Split called after Scan")
	}
	s.split = split
}

func (s *Scanner) Scan() bool {
	s.started = true
	for !s.finished {
		atEOF := s.err != nil
		if s.start < s.end || atEOF {
			advance, token, err := s.split(s.buf[s.start:s.end], atEOF)
			if err != nil || uint(advance) > uint(s.end-s.start) {
				return s.stop(advance, token, err)
			}
			s.start += advance
			s.token = token
			if token != nil {
				if s.stuck++; advance > 0 || !atEOF {
					s.stuck = 0
				} else if s.stuck > patience {
					panic("bufio.Scan: too many empty tokens without progressing")
				}
				return true
			}
		}
		if atEOF {
			s.start, s.end = 0, 0
			break
		}
		if !s.makeRoom() {
			return s.fail(ErrTooLong)
		}
		s.fill()
	}
	return false
}

// stop handles a split that gave an error or an impossible advance.
func (s *Scanner) stop(advance int, token []byte, err error) bool {
	switch {
	case err == ErrFinalToken:
		s.token, s.finished = token, true
		return token != nil
	case err != nil:
		return s.fail(err)
	case advance < 0:
		return s.fail(ErrNegativeAdvance)
	}
	return s.fail(ErrAdvanceTooFar)
}

// fail keeps the first real error.
func (s *Scanner) fail(err error) bool {
	if s.Err() == nil {
		s.err = err
	}
	return false
}

func (s *Scanner) makeRoom() bool {
	pending := s.buf[s.start:s.end]
	switch {
	case len(pending) == len(s.buf):
		if len(s.buf) >= s.limit {
			return false
		}
		s.buf = make([]byte, min(max(2*len(s.buf), defaultSize), s.limit))
	case s.end < len(s.buf) && s.start <= len(s.buf)/2:
		return true
	}
	s.start, s.end = 0, copy(s.buf, pending)
	return true
}

func (s *Scanner) fill() {
	for range patience + 1 {
		n, err := s.source.Read(s.buf[s.end:])
		if uint(n) > uint(len(s.buf)-s.end) {
			n, err = 0, ErrBadReadCount
		}
		if s.end, s.err = s.end+n, err; n > 0 || err != nil {
			return
		}
	}
	s.err = io.ErrNoProgress
}

func withoutReturn(line []byte) []byte {
	if n := len(line) - 1; n >= 0 && line[n] == '\r' {
		return line[:n]
	}
	return line
}

func ScanLines(data []byte, atEOF bool) (advance int, token []byte, err error) {
	if at := indexByte(data, '\n'); at >= 0 {
		return at + 1, withoutReturn(data[:at]), nil
	}
	if atEOF && len(data) > 0 {
		return len(data), withoutReturn(data), nil
	}
	return 0, nil, nil
}

func ScanBytes(data []byte, atEOF bool) (advance int, token []byte, err error) {
	if len(data) == 0 {
		return 0, nil, nil
	}
	return 1, data[:1], nil
}

// ScanRunes gives U+FFFD for each invalid byte.
func ScanRunes(data []byte, atEOF bool) (advance int, token []byte, err error) {
	r, size := utf8.DecodeRune(data)
	switch {
	case r != utf8.RuneError || size > 1:
		return size, data[:size], nil
	case size == 0 || !atEOF && !utf8.FullRune(data):
		return 0, nil, nil
	}
	return 1, []byte("\uFFFD"), nil
}

// firstWord returns an empty range, after the white space, if there is no word.
func firstWord(data []byte) (start, end int)

func ScanWords(data []byte, atEOF bool) (advance int, token []byte, err error) {
	start, end := firstWord(data)
	if end == start || end == len(data) && !atEOF {
		return start, nil, nil
	}
	_, gap := utf8.DecodeRune(data[end:])
	return end + gap, data[start:end], nil
}
