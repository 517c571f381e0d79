// Package base64 converts between bytes and the text of RFC 4648.
package base64

import (
	"internal/view"
	"io"
	"slices"
	"strconv"
)

const (
	StdPadding rune = '='
	NoPadding  rune = -1
)

const (
	lettersAndDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789"
	notADigit        = 0xFF
)

// Encoding is an alphabet of 64 bytes, and a rule for padding.
type Encoding struct {
	alphabet string
	values   string // of each byte, or notADigit
	padding  rune
	strict   bool
}

var (
	StdEncoding    = NewEncoding(lettersAndDigits + "+/")
	URLEncoding    = NewEncoding(lettersAndDigits + "-_")
	RawStdEncoding = StdEncoding.WithPadding(NoPadding)
	RawURLEncoding = URLEncoding.WithPadding(NoPadding)
)

// CorruptInputError is the offset of the byte at fault.
type CorruptInputError int64

func (e CorruptInputError) Error() string {
	return "illegal base64 data at input byte " + strconv.Itoa(int(e))
}

// Natives, which convert whole groups of three bytes and four digits while they can, and count them.

func encodeGroups(dst, src []byte, alphabet string) int
func decodeGroups(dst, src []byte, values string) int

func isNewline(c byte) bool { return c == '\n' || c == '\r' }

func NewEncoding(encoder string) *Encoding {
	if len(encoder) != 64 {
		panic("encoding alphabet is not 64-bytes long")
	}
	values := make([]byte, 256)
	for i := range values {
		values[i] = notADigit
	}
	for i, c := range []byte(encoder) {
		if isNewline(c) {
			panic("encoding alphabet contains newline character")
		}
		if values[c] != notADigit {
			panic("encoding alphabet includes duplicate symbols")
		}
		values[c] = byte(i)
	}
	return &Encoding{alphabet: encoder, values: view.String(values), padding: StdPadding}
}

func (enc Encoding) WithPadding(padding rune) *Encoding {
	if padding < NoPadding || padding > 0xFF || isNewline(byte(padding)) {
		panic("invalid padding")
	}
	if padding != NoPadding && enc.values[padding] != notADigit {
		panic("padding contained in alphabet")
	}
	enc.padding = padding
	return &enc
}

func (enc Encoding) Strict() *Encoding {
	enc.strict = true
	return &enc
}

func (enc *Encoding) EncodedLen(n int) int {
	if n%3 != 0 && enc.padding == NoPadding {
		return n/3*4 + n%3 + 1
	}
	return (n + 2) / 3 * 4
}

func (enc *Encoding) DecodedLen(n int) int {
	if n%4 != 0 && enc.padding == NoPadding {
		return n/4*3 + n%4 - 1
	}
	return n / 4 * 3
}

func (enc *Encoding) Encode(dst, src []byte) {
	if len(src) == 0 {
		return
	}
	_ = dst[enc.EncodedLen(len(src))-1]
	groups := encodeGroups(dst, src, enc.alphabet)
	dst, src = dst[4*groups:], src[3*groups:]
	var group uint
	for i, b := range src {
		group |= uint(b) << uint(16-8*i)
	}
	for i := range enc.EncodedLen(len(src)) {
		dst[i] = byte(enc.padding)
		if i <= len(src) {
			dst[i] = enc.alphabet[group>>uint(18-6*i)&63]
		}
	}
}

func (enc *Encoding) AppendEncode(dst, src []byte) []byte {
	end := len(dst)
	dst = append(dst, make([]byte, enc.EncodedLen(len(src)))...)
	enc.Encode(dst[end:], src)
	return dst
}

func (enc *Encoding) EncodeToString(src []byte) string {
	return view.String(enc.AppendEncode(nil, src))
}

func (enc *Encoding) Decode(dst, src []byte) (n int, err error) {
	for at := 0; at < len(src) && err == nil; {
		groups := decodeGroups(dst[n:], src[at:], enc.values)
		var written int
		written, at, err = enc.decodeAwkward(dst[n+3*groups:], src, at+4*groups)
		n += 3*groups + written
	}
	return n, err
}

func skipNewlines(src []byte, at int) int {
	for at < len(src) && isNewline(src[at]) {
		at++
	}
	return at
}

// decodeAwkward decodes one group that may be short, padded, split over lines or corrupt.
func (enc *Encoding) decodeAwkward(dst, src []byte, at int) (written, next int, err error) {
	var group uint
	digits := 0
	for ; digits < 4; digits, at = digits+1, at+1 {
		if at = skipNewlines(src, at); at == len(src) || enc.values[src[at]] == notADigit {
			break
		}
		group |= uint(enc.values[src[at]]) << uint(18-6*digits)
	}
	switch {
	case digits == 4:
	case at == len(src):
		if digits == 0 {
			return 0, at, nil
		}
		if digits == 1 || enc.padding != NoPadding {
			return 0, at, CorruptInputError(at - digits)
		}
	case digits < 2 || rune(src[at]) != enc.padding:
		return 0, at, CorruptInputError(at)
	default:
		if digits == 2 {
			if at = skipNewlines(src, at+1); at == len(src) {
				return 0, at, CorruptInputError(at)
			}
			if rune(src[at]) != enc.padding {
				return 0, at, CorruptInputError(at - 1)
			}
		}
		if at = skipNewlines(src, at+1); at < len(src) {
			err = CorruptInputError(at)
		}
	}
	written = digits - 1
	if enc.strict && group&(1<<uint(24-8*written)-1) != 0 {
		return 0, at, CorruptInputError(at - (4 - digits))
	}
	for i := range written {
		dst[i] = byte(group >> uint(16-8*i))
	}
	return written, at, err
}

func (enc *Encoding) AppendDecode(dst, src []byte) ([]byte, error) {
	digits, end := len(src), len(dst)
	for digits > 0 && rune(src[digits-1]) == enc.padding {
		digits--
	}
	// What lies beyond the result stays as it was, even after an error.
	dst = slices.Grow(dst, digits*3/4)
	n, err := enc.Decode(dst[end:end+digits*3/4], src)
	return dst[:end+n], err
}

func (enc *Encoding) DecodeString(s string) ([]byte, error) {
	return enc.AppendDecode([]byte{}, view.Bytes(s))
}

const chunk = 1024

type encoder struct {
	enc           *Encoding
	sink          io.Writer
	pending, text []byte
	err           error
}

func NewEncoder(enc *Encoding, w io.Writer) io.WriteCloser { return &encoder{enc: enc, sink: w} }

func (e *encoder) Write(p []byte) (n int, err error) {
	for n < len(p) && e.err == nil {
		step := min(len(p)-n, chunk/4*3-len(e.pending))
		e.pending = append(e.pending, p[n:n+step]...)
		if e.flush(len(e.pending) / 3 * 3); e.err == nil {
			n += step
		}
	}
	return n, e.err
}

func (e *encoder) flush(count int) {
	if count > 0 && e.err == nil {
		e.text = e.enc.AppendEncode(e.text[:0], e.pending[:count])
		e.pending = append(e.pending[:0], e.pending[count:]...)
		_, e.err = e.sink.Write(e.text)
	}
}

func (e *encoder) Close() error {
	e.flush(len(e.pending))
	return e.err
}

type decoder struct {
	enc    *Encoding
	source io.Reader
	digits []byte // read, but less than a group
	ready  []byte // decoded, but not yet delivered
	err    error
}

func NewDecoder(enc *Encoding, r io.Reader) io.Reader {
	return &decoder{enc: enc, source: r, digits: make([]byte, 0, chunk)}
}

func (d *decoder) Read(p []byte) (int, error) {
	for len(d.ready) == 0 {
		if d.err != nil {
			return 0, d.err
		}
		d.refill()
	}
	n := copy(p, d.ready)
	d.ready = d.ready[n:]
	return n, nil
}

func (d *decoder) refill() {
	room := d.digits[len(d.digits):chunk]
	got, readErr := d.source.Read(room)
	for _, c := range room[:got] {
		if !isNewline(c) {
			d.digits = append(d.digits, c)
		}
	}
	usable := len(d.digits) / 4 * 4
	if readErr != nil && d.enc.padding == NoPadding {
		usable = len(d.digits)
	}
	d.ready, d.err = d.enc.AppendDecode(nil, d.digits[:usable])
	d.digits = append(d.digits[:0], d.digits[usable:]...)
	if readErr == io.EOF && len(d.digits) > 0 {
		readErr = io.ErrUnexpectedEOF
	}
	if d.err == nil {
		d.err = readErr
	}
}
