package time

import "errors"

func (t Time) appendRFC3339(b []byte, method string) ([]byte, error) {
	if year := t.Year(); year < 0 || year > 9999 {
		return nil, errors.New(method + ": year outside of range [0,9999]")
	}
	if _, offset := t.Zone(); max(offset, -offset) >= secondsPerDay {
		return nil, errors.New(method + ": timezone hour outside of range [0,23]")
	}
	return t.AppendFormat(b, RFC3339Nano), nil
}

func (t Time) AppendText(b []byte) ([]byte, error) { return t.appendRFC3339(b, "Time.AppendText") }
func (t Time) MarshalText() ([]byte, error)        { return t.appendRFC3339(nil, "Time.MarshalText") }

func (t Time) MarshalJSON() ([]byte, error) {
	b, err := t.appendRFC3339(append(make([]byte, 0, 40), '"'), "Time.MarshalJSON")
	if err != nil {
		return nil, err
	}
	return append(b, '"'), nil
}

func (t *Time) UnmarshalText(data []byte) (err error) {
	*t, err = Parse(RFC3339, string(data))
	return err
}

func (t *Time) UnmarshalJSON(data []byte) error {
	if string(data) == "null" {
		return nil
	}
	if len(data) < 2 || data[0] != '"' || data[len(data)-1] != '"' {
		return errors.New("Time.UnmarshalJSON: input is not a JSON string")
	}
	return t.UnmarshalText(data[1 : len(data)-1])
}

// The binary form is a version, then big-endian seconds (8 bytes), nanoseconds (4) and the offset in
// minutes (2). Version 2 adds the offset's seconds (1).
const utcMinutes = -1

func appendBigEndian(b []byte, n int64, size int) []byte {
	for i := size - 1; i >= 0; i-- {
		b = append(b, byte(n>>(8*i)))
	}
	return b
}

func bigEndian(b []byte) int64 {
	n := int64(int8(b[0]))
	for _, c := range b[1:] {
		n = n<<8 | int64(c)
	}
	return n
}

func (t Time) AppendBinary(b []byte) ([]byte, error) {
	_, offset := t.Zone()
	minutes, extra := int64(offset/60), 0
	if t.loc == nil {
		minutes = utcMinutes
	} else if minutes == utcMinutes || minutes != int64(int16(minutes)) {
		return b, errors.New("Time.MarshalBinary: unexpected zone offset")
	}
	if offset%60 != 0 {
		extra = 1
	}
	b = appendBigEndian(appendBigEndian(append(b, byte(1+extra)), t.sec, 8), int64(t.nsec), 4)
	return appendBigEndian(appendBigEndian(b, minutes, 2), int64(offset%60), extra), nil
}

func (t Time) MarshalBinary() ([]byte, error) { return t.AppendBinary(nil) }
func (t Time) GobEncode() ([]byte, error)     { return t.MarshalBinary() }
func (t *Time) GobDecode(data []byte) error   { return t.UnmarshalBinary(data) }

func (t *Time) UnmarshalBinary(data []byte) error {
	switch {
	case len(data) == 0:
		return errors.New("Time.UnmarshalBinary: no data")
	case data[0] != 1 && data[0] != 2:
		return errors.New("Time.UnmarshalBinary: unsupported version")
	case len(data) != 14+int(data[0]):
		return errors.New("Time.UnmarshalBinary: invalid length")
	}
	offset := int(bigEndian(data[13:15])) * 60
	if data[0] == 2 {
		offset += int(bigEndian(data[15:]))
	}
	*t = Time{sec: bigEndian(data[1:9]), nsec: int32(bigEndian(data[9:13]))}
	if offset != utcMinutes*60 {
		*t = t.withOffset(offset, "", Local)
	}
	return nil
}
