package time

import (
	"errors"
	"strconv"
)

type Duration int64

const (
	Nanosecond  Duration = 1
	Microsecond          = 1000 * Nanosecond
	Millisecond          = 1000 * Microsecond
	Second               = 1000 * Millisecond
	Minute               = 60 * Second
	Hour                 = 60 * Minute

	shortest Duration = -1 << 63
	longest  Duration = 1<<63 - 1
)

func (d Duration) Nanoseconds() int64  { return int64(d) }
func (d Duration) Microseconds() int64 { return int64(d / Microsecond) }
func (d Duration) Milliseconds() int64 { return int64(d / Millisecond) }
func (d Duration) Seconds() float64    { return d.in(Second) }
func (d Duration) Minutes() float64    { return d.in(Minute) }
func (d Duration) Hours() float64      { return d.in(Hour) }
func (d Duration) Abs() Duration       { return max(d, -max(d, -longest)) }

func (d Duration) in(unit Duration) float64 { return float64(d/unit) + float64(d%unit)/float64(unit) }

func (d Duration) Truncate(m Duration) Duration {
	if m <= 0 {
		return d
	}
	return d / m * m
}

func (d Duration) Round(m Duration) Duration {
	if m <= 0 {
		return d
	}
	if rest := (d % m).Abs(); rest < m-rest {
		return d.Truncate(m)
	}
	step := m
	if d < 0 {
		step = -m
	}
	rounded, _ := saturatingAdd(int64(d.Truncate(m)), int64(step))
	return Duration(rounded)
}

func (d Duration) String() string {
	text, size := make([]byte, 0, 32), uint64(d)
	if d < 0 {
		text, size = append(text, '-'), -size
	}
	unit, digits, suffix := uint64(Second), 9, "s"
	switch {
	case size == 0:
	case size < uint64(Microsecond):
		unit, digits, suffix = 1, 0, "ns"
	case size < uint64(Millisecond):
		unit, digits, suffix = 1e3, 3, "µs"
	case size < uint64(Second):
		unit, digits, suffix = 1e6, 6, "ms"
	case size >= uint64(Hour):
		text = append(strconv.AppendUint(text, size/uint64(Hour), 10), 'h')
		fallthrough
	case size >= uint64(Minute):
		text = append(strconv.AppendUint(text, size/uint64(Minute)%60, 10), 'm')
		size %= uint64(Minute)
	}
	text = strconv.AppendUint(text, size/unit, 10)
	text = trimFraction(appendNumber(append(text, '.'), int(size%unit), digits))
	return string(text) + suffix
}

func unitNamed(name string) Duration {
	switch name {
	case "ns":
		return Nanosecond
	case "us", "\u00b5s", "\u03bcs":
		return Microsecond
	case "ms":
		return Millisecond
	case "s":
		return Second
	case "m":
		return Minute
	case "h":
		return Hour
	}
	return 0
}

func isDigit(c byte) bool { return c-'0' <= 9 }

func cutDigits(s string) (digits, rest string) {
	end := 0
	for end < len(s) && isDigit(s[end]) {
		end++
	}
	return s[:end], s[end:]
}

func ParseDuration(s string) (Duration, error) {
	const limit = 1 << 63
	fail := func(problem string) (Duration, error) {
		return 0, errors.New("time: " + problem + " duration " + quote(s))
	}
	rest, negative := s, s != "" && s[0] == '-'
	if negative || s != "" && s[0] == '+' {
		rest = s[1:]
	}
	if rest == "0" {
		return 0, nil
	}
	var total uint64
	for first := true; first || rest != ""; first = false {
		var whole, fraction string
		if whole, rest = cutDigits(rest); rest != "" && rest[0] == '.' {
			fraction, rest = cutDigits(rest[1:])
		}
		count, err := strconv.ParseUint("0"+whole, 10, 64)
		if whole == "" && fraction == "" || err != nil || count > limit {
			return fail("invalid")
		}
		end := 0
		for end < len(rest) && rest[end] != '.' && !isDigit(rest[end]) {
			end++
		}
		unit := uint64(unitNamed(rest[:end]))
		if end == 0 {
			return fail("missing unit in")
		} else if unit == 0 {
			return fail("unknown unit " + quote(rest[:end]) + " in")
		}
		part := count*unit + fractionOf(unit, fraction)
		if count > limit/unit || part > limit-total {
			return fail("invalid")
		}
		total, rest = total+part, rest[end:]
	}
	if negative {
		return -Duration(total), nil
	} else if total == limit {
		return fail("invalid")
	}
	return Duration(total), nil
}

// fractionOf multiplies unit by the fraction with these decimal digits, in floating point as Go does.
func fractionOf(unit uint64, digits string) uint64 {
	numerator, denominator := uint64(0), 1.0
	for i := 0; i < len(digits) && numerator <= (1<<63-1)/10; i++ {
		numerator, denominator = numerator*10+uint64(digits[i]-'0'), denominator*10
	}
	return uint64(float64(numerator) * (float64(unit) / denominator))
}
