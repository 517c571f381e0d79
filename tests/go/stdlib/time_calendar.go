package main

import (
	"fmt"
	"time"
)

func main() {
	york, _ := time.LoadLocation("America/New_York")
	t := time.Date(2024, time.March, 10, 1, 30, 0, 120_000_000, york)
	fmt.Println(t, t.Add(time.Hour), t.AddDate(0, 11, 19).Weekday(), t.UTC().YearDay())
	fmt.Println(t.ZoneBounds())
	fmt.Println(time.Date(2100, 7, 1, 0, 0, 0, 0, york).Zone())
	fmt.Println(time.Date(2021, 1, 3, 0, 0, 0, 0, time.UTC).ISOWeek())
	fmt.Println(t.Format("Monday Jan _2 002 3:04:05.000pm Z07:00:00 MST"), t.Truncate(7*time.Minute).UTC())
	fmt.Println(time.Parse(time.RFC3339, "1969-12-31T23:59:59.5+05:30"))
	fmt.Println(time.ParseInLocation(time.RFC822, "01 Jul 69 12:00 EDT", york))
	for _, text := range []string{"2023-02-29", "2023-13-01", "2023-1-01", "2023-01-01x"} {
		_, err := time.Parse(time.DateOnly, text)
		fmt.Println(err)
	}
	fmt.Println(time.ParseDuration("-1h2.5m3µs"))
	fmt.Println(time.ParseDuration("3 days"))
	fmt.Println(1500*time.Microsecond, time.Duration(-1<<63), (90 * time.Second).Round(time.Minute))

	var decoded time.Time
	encoded, _ := t.MarshalBinary()
	fmt.Println(decoded.UnmarshalBinary(encoded), decoded.Equal(t), t.Sub(time.Time{}))
}

// expect: 2024-03-10 01:30:00.12 -0500 EST 2024-03-10 03:30:00.12 -0400 EDT Saturday 70
// expect: 2023-11-05 01:00:00 -0500 EST 2024-03-10 03:00:00 -0400 EDT
// expect: EDT -14400
// expect: 2020 53
// expect: Sunday Mar 10 070 1:30:00.120am -05:00:00 EST 2024-03-10 06:30:00 +0000 UTC
// expect: 1969-12-31 23:59:59.5 +0530 +0530 <nil>
// expect: 1969-07-01 12:00:00 -0400 EDT <nil>
// expect: parsing time "2023-02-29": day out of range
// expect: parsing time "2023-13-01": month out of range
// expect: parsing time "2023-1-01" as "2006-01-02": cannot parse "1-01" as "01"
// expect: parsing time "2023-01-01x": extra text: "x"
// expect: -1h2m30.000003s <nil>
// expect: 0s time: unknown unit " days" in duration "3 days"
// expect: 1.5ms -2562047h47m16.854775808s 2m0s
// expect: <nil> true 2562047h47m16.854775807s
