package time

import "strings"

type ParseError struct {
	Layout     string
	Value      string
	LayoutElem string
	ValueElem  string
	Message    string
}

func (e *ParseError) Error() string {
	subject := "parsing time " + quote(e.Value)
	if e.Message != "" {
		return subject + e.Message
	}
	return subject + " as " + quote(e.Layout) + ": cannot parse " + quote(e.ValueElem) + " as " + quote(e.LayoutElem)
}

func Parse(layout, value string) (Time, error) { return parse(layout, value, UTC, Local) }

func ParseInLocation(layout, value string, loc *Location) (Time, error) {
	return parse(layout, value, loc, loc)
}

// reading is what has been read of a time so far. Its methods return false at malformed text.
type reading struct {
	rest string
	// outOfRange names a field that was well formed but impossible.
	outOfRange string

	year, month, day, yearDay  int
	hour, minute, second, nsec int
	meridiem                   string
	hasYearDay, hasOffset, utc bool
	offset                     int
	zoneName                   string
}

// parse takes a time with no zone to be in implied, and prefers known to making up a zone.
func parse(layout, value string, implied, known *Location) (Time, error) {
	r := reading{rest: value, month: -1, day: -1}
	for pending := layout; pending != ""; {
		kind, size := element(pending)
		for kind == literal && size < len(pending) {
			if next, _ := element(pending[size:]); next != literal {
				break
			}
			size++
		}
		pattern, before := pending[:size], r.rest
		pending = pending[size:]
		ok := r.read(kind, pattern, pending)
		if r.outOfRange != "" {
			return Time{}, &ParseError{layout, value, pattern, r.rest, ": " + r.outOfRange + " out of range"}
		} else if !ok && kind == literal {
			return Time{}, &ParseError{layout, value, pattern, r.rest, ""}
		} else if !ok {
			return Time{}, &ParseError{layout, value, pattern, before, ""}
		}
	}
	if r.rest != "" {
		return Time{}, &ParseError{layout, value, "", r.rest, ": extra text: " + quote(r.rest)}
	}
	if problem := r.settleDate(); problem != "" {
		return Time{}, &ParseError{layout, value, "", "", ": " + problem}
	}
	return r.time(implied, known), nil
}

func (r *reading) take(prefix string) (found bool) {
	r.rest, found = strings.CutPrefix(r.rest, prefix)
	return found
}

func (r *reading) digits(into *int, fewest, most int) bool {
	n, count := 0, 0
	for ; count < most && count < len(r.rest) && isDigit(r.rest[count]); count++ {
		n = n*10 + int(r.rest[count]-'0')
	}
	*into, r.rest = n, r.rest[count:]
	return count >= fewest
}

func (r *reading) bounded(into *int, fewest, low, high int, name string) bool {
	ok := r.digits(into, fewest, 2)
	if ok && (*into < low || *into > high) {
		r.outOfRange = name
	}
	return ok
}

func (r *reading) read(kind field, pattern, following string) bool {
	size := len(pattern)
	switch kind {
	case yearField:
		ok := r.digits(&r.year, size, size)
		if size == 2 {
			r.year = (r.year+31)%100 + 1969
		}
		return ok
	case monthField:
		return r.bounded(&r.month, size, 1, 12, "month")
	case dayField:
		return r.dayNumber(&r.day, pattern, 2)
	case yearDayField:
		r.hasYearDay = true
		return r.dayNumber(&r.yearDay, pattern, 3)
	case hourField:
		return r.bounded(&r.hour, 1, 0, 23, "hour")
	case hour12Field:
		return r.bounded(&r.hour, size, 0, 12, "hour")
	case minuteField:
		return r.bounded(&r.minute, size, 0, 59, "minute")
	case secondField:
		ok := r.bounded(&r.second, size, 0, 59, "second")
		if ok && r.outOfRange == "" && firstField(following) != fractionField {
			r.optionalFraction()
		}
		return ok
	case monthNameField:
		r.month = r.name(monthNames, size == 3) + 1
		return r.month > 0
	case dayNameField:
		return r.name(dayNames, size == 3) >= 0
	case meridiemField:
		r.meridiem = r.rest[:min(2, len(r.rest))]
		return r.take(pattern) || r.take(string([]byte{pattern[0] - ('p' - 'a'), pattern[1]}))
	case fractionField:
		if pattern[1] == '9' {
			r.optionalFraction()
			return true
		}
		if begins(r.rest, ".-") && len(r.rest) >= size {
			r.outOfRange = "fractional second"
		}
		return r.fraction(size-1, size-1)
	case offsetField:
		return r.zoneOffset(pattern)
	case zoneNameField:
		return r.zone()
	}
	return r.literal(pattern)
}

func firstField(layout string) field {
	for ; layout != ""; layout = layout[1:] {
		if kind, _ := element(layout); kind != literal {
			return kind
		}
	}
	return literal
}

// literal lets a run of spaces match any other run, or the end.
func (r *reading) literal(text string) bool {
	for i := range len(text) {
		if text[i] != ' ' {
			if !r.take(text[i : i+1]) {
				return false
			}
		} else if i == 0 || text[i-1] != ' ' {
			if r.rest != "" && r.rest[0] != ' ' {
				return false
			}
			r.rest = strings.TrimLeft(r.rest, " ")
		}
	}
	return true
}

func (r *reading) dayNumber(into *int, pattern string, most int) bool {
	if pattern[0] == '0' {
		return r.digits(into, most, most)
	}
	for range len(pattern) - 1 {
		r.take(" ")
	}
	return r.digits(into, 1, most)
}

func (r *reading) name(names []string, short bool) int {
	for i, name := range names {
		if short {
			name = name[:3]
		}
		if len(r.rest) >= len(name) && strings.EqualFold(r.rest[:len(name)], name) {
			r.rest = r.rest[len(name):]
			return i
		}
	}
	return -1
}

func (r *reading) optionalFraction() { r.fraction(1, len(r.rest)) }

// fraction reads a mark and digits, or nothing at all.
func (r *reading) fraction(fewest, most int) bool {
	if !begins(r.rest, ".") && !begins(r.rest, ",") {
		return false
	}
	digits, _ := cutDigits(r.rest[1:])
	if digits = digits[:min(len(digits), most)]; len(digits) < fewest {
		return false
	}
	r.nsec, r.rest = 0, r.rest[1+len(digits):]
	for i := range 9 {
		if r.nsec *= 10; i < len(digits) {
			r.nsec += int(digits[i] - '0')
		}
	}
	return true
}

func (r *reading) zoneOffset(pattern string) bool {
	if pattern[0] == 'Z' && r.take("Z") {
		r.utc = true
		return true
	}
	negative := r.take("-")
	if !negative && !r.take("+") {
		return false
	}
	var parts [3]int
	for i, shape := 0, pattern[1:]; shape != ""; i, shape = i+1, shape[2:] {
		if shape[0] == ':' {
			if shape = shape[1:]; !r.take(":") {
				return false
			}
		}
		// Some people write 24 hours or 60 minutes.
		name := [...]string{"time zone offset hour", "time zone offset minute", "time zone offset second"}[i]
		if !r.bounded(&parts[i], 2, 0, [...]int{24, 60, 60}[i], name) {
			return false
		}
	}
	if r.offset, r.hasOffset = parts[0]*3600+parts[1]*60+parts[2], true; negative {
		r.offset = -r.offset
	}
	return true
}

// signedHours reads the likes of +3, and returns its length or 0.
func signedHours(s string) (hours, length int) {
	r := reading{rest: s}
	negative := r.take("-")
	if !negative && !r.take("+") || !r.digits(&hours, 1, 9) || hours > 23 {
		return 0, 0
	}
	if negative {
		hours = -hours
	}
	return hours, len(s) - len(r.rest)
}

// zone reads what looks like a zone's abbreviation.
func (r *reading) zone() bool {
	s := r.rest
	if r.take("UTC") {
		r.utc = true
		return true
	}
	length := len(s) - len(strings.TrimLeft(s, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
	switch {
	case len(s) < 3:
		length = 0
	case begins(s, "ChST") || begins(s, "MeST") || begins(s, "WITA") && length == 4:
		length = 4
	case begins(s, "GMT"):
		_, length = signedHours(s[3:])
		length += 3
	case length == 0:
		_, length = signedHours(s)
	case length < 3 || length > 5 || length > 3 && s[length-1] != 'T':
		length = 0
	}
	r.zoneName, r.rest = s[:length], s[length:]
	return length > 0
}

func (r *reading) settleDate() (problem string) {
	if r.hasYearDay {
		year, month, day := dateOf(dayNumber(r.year, January, r.yearDay))
		switch {
		case year != r.year:
			return "day-of-year out of range"
		case r.month >= 0 && r.month != int(month):
			return "day-of-year does not match month"
		case r.day >= 0 && r.day != day:
			return "day-of-year does not match day"
		}
		r.month, r.day = int(month), day
	}
	if r.month = max(r.month, 1); r.day < 0 {
		r.day = 1
	}
	if _, _, day := dateOf(dayNumber(r.year, Month(r.month), r.day)); day != r.day {
		return "day out of range"
	}
	return ""
}

func (r *reading) time(implied, known *Location) Time {
	if r.meridiem != "" && r.meridiem[0]|0x20 == 'p' && r.hour < 12 {
		r.hour += 12
	} else if r.meridiem != "" && r.meridiem[0]|0x20 == 'a' && r.hour == 12 {
		r.hour = 0
	}
	if r.utc || r.hasOffset || r.zoneName != "" {
		implied = &utc
	}
	t := Date(r.year, Month(r.month), r.day, r.hour, r.minute, r.second, r.nsec, implied)
	switch {
	case r.utc:
	case r.hasOffset:
		t.sec -= int64(r.offset)
		return t.withOffset(r.offset, r.zoneName, known)
	case r.zoneName != "":
		if offset, ok := known.offsetNamed(r.zoneName, t.Unix()); ok {
			t.sec, t.loc = t.sec-int64(offset), stored(known)
			break
		}
		hours := 0
		if begins(r.zoneName, "GMT") {
			hours, _ = signedHours(r.zoneName[3:])
		}
		t.loc = FixedZone(r.zoneName, hours*3600)
	}
	return t
}

// withOffset puts t in known if that agrees with the offset and any name, and otherwise in a fixed zone.
func (t Time) withOffset(offset int, name string, known *Location) Time {
	t.loc = stored(known)
	if p := t.period(); p.offset != offset || name != "" && name != p.name {
		t.loc = FixedZone(name, offset)
	}
	return t
}

// offsetNamed finds the period of that name nearest to a clock time, looking back and then ahead.
func (l *Location) offsetNamed(name string, clock int64) (offset int, found bool) {
	const mostPeriods = 500
	earlier := l.periodAt(clock - int64(l.periodAt(clock).offset))
	later := earlier
	for range mostPeriods {
		if earlier.name == name {
			return earlier.offset, true
		} else if later.name == name {
			return later.offset, true
		}
		if earlier.start != beginning {
			earlier = l.periodAt(earlier.start - 1)
		} else if later.end == forever {
			break
		}
		if later.end != forever {
			later = l.periodAt(later.end)
		}
	}
	return 0, false
}
