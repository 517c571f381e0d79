package time

import "strconv"

type Month int

const (
	January Month = 1 + iota
	February
	March
	April
	May
	June
	July
	August
	September
	October
	November
	December
)

type Weekday int

const (
	Sunday Weekday = iota
	Monday
	Tuesday
	Wednesday
	Thursday
	Friday
	Saturday
)

var monthNames = []string{
	"January", "February", "March", "April", "May", "June",
	"July", "August", "September", "October", "November", "December",
}

var dayNames = []string{"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"}

func (m Month) String() string {
	if m < January || m > December {
		return "%!Month(" + strconv.FormatUint(uint64(m), 10) + ")"
	}
	return monthNames[m-1]
}

func (d Weekday) String() string {
	if d < Sunday || d > Saturday {
		return "%!Weekday(" + strconv.FormatUint(uint64(d), 10) + ")"
	}
	return dayNames[d]
}

// The two conversions are Howard Hinnant's: years begin in March, and repeat in eras of 400.
const (
	daysPerEra = 146097
	// marchToJanuary is the days from 1 March of the year 0 to the zero time.
	marchToJanuary = 306
)

// dayNumber counts days from the zero time. The month and day may be out of range.
func dayNumber(year int, month Month, day int) int64 {
	carry, fromMarch := floorDiv(int64(month-March), 12)
	era, y := floorDiv(int64(year)+carry, 400)
	return era*daysPerEra + y*365 + y/4 - y/100 + (153*fromMarch+2)/5 + int64(day) - 1 - marchToJanuary
}

func dateOf(days int64) (year int, month Month, day int) {
	era, d := floorDiv(days+marchToJanuary, daysPerEra)
	y := (d - d/1460 + d/36524 - d/(daysPerEra-1)) / 365
	d -= y*365 + y/4 - y/100
	fromMarch := (5*d + 2) / 153
	return int(era*400 + y + fromMarch/10), Month((fromMarch+2)%12 + 1), int(d - (153*fromMarch+2)/5 + 1)
}

func weekdayOf(days int64) Weekday {
	_, day := floorDiv(days+int64(Monday), 7)
	return Weekday(day)
}

func yearDayOf(days int64) int {
	year, _, _ := dateOf(days)
	return int(days-dayNumber(year, January, 1)) + 1
}

// local returns the day number, and the second of that day, in t's location.
func (t Time) local() (days, second int64) {
	if t.loc != nil {
		t.sec += int64(t.period().offset)
	}
	return floorDiv(t.sec, secondsPerDay)
}

func (t Time) days() int64 {
	days, _ := t.local()
	return days
}

func (t Time) Date() (year int, month Month, day int) { return dateOf(t.days()) }
func (t Time) Weekday() Weekday                       { return weekdayOf(t.days()) }
func (t Time) YearDay() int                           { return yearDayOf(t.days()) }

func (t Time) Clock() (hour, min, sec int) {
	_, second := t.local()
	return int(second / 3600), int(second / 60 % 60), int(second % 60)
}

func (t Time) Year() int    { year, _, _ := t.Date(); return year }
func (t Time) Month() Month { _, month, _ := t.Date(); return month }
func (t Time) Day() int     { _, _, day := t.Date(); return day }
func (t Time) Hour() int    { hour, _, _ := t.Clock(); return hour }
func (t Time) Minute() int  { _, minute, _ := t.Clock(); return minute }
func (t Time) Second() int  { _, _, second := t.Clock(); return second }

// ISOWeek gives a week to the year that has its Thursday.
func (t Time) ISOWeek() (year, week int) {
	weeks, _ := floorDiv(t.days(), 7)
	thursday := weeks*7 + 3
	year, _, _ = dateOf(thursday)
	return year, (yearDayOf(thursday)-1)/7 + 1
}

func Date(year int, month Month, day, hour, min, sec, nsec int, loc *Location) Time {
	if loc == nil {
		panic("time: missing Location in call to Date")
	}
	carry, nanoseconds := floorDiv(int64(nsec), 1e9)
	clock := dayNumber(year, month, day)*secondsPerDay + int64(hour*3600+min*60+sec) + carry
	t := Time{sec: clock, nsec: int32(nanoseconds), loc: stored(loc)}
	// The offset at the clock time taken as UTC is a guess, which is wrong only near a transition.
	t.sec = clock - int64(t.period().offset)
	t.sec = clock - int64(t.period().offset)
	return t
}

func (t Time) AddDate(years int, months int, days int) Time {
	year, month, day := t.Date()
	hour, minute, second := t.Clock()
	return Date(year+years, month+Month(months), day+days, hour, minute, second, int(t.nsec), t.Location())
}
