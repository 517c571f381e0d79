package main

const (
	huge         = 1 << 200
	_    int8    = huge >> 194
	_    int8    = huge >> 193 /* ERROR "as int8 value in constant declaration (overflows)" */
	_    int     = 2.0
	_    int     = 2.5  /* ERROR "(truncated)" */
	_    float32 = 1e39 /* ERROR "(overflows)" */
	_    float64 = 1 + 0i
	_            = uint(1) - 2 /* ERROR "overflows uint" */
	_            = -uint(1)    /* ERROR "overflows uint" */
	_            = int8(200)   /* ERROR "constant 200 overflows int8" */
	_            = 1 / 0.0     /* ERROR "division by zero" */
	_            = 1.5 % 1     /* ERROR "operator % not defined" */
	_    []int   = nil         /* ERROR "invalid constant type []int" */
	_            = variable    /* ERROR "is not constant" */
)

const (
	_ uint8 = 254 + iota
	_
	_ /* ERROR "overflows" */
)

const (
	_, _        = iota, iota
	_           /* ERROR "extra init expr" */
	_, _, third /* ERROR "missing init expr for third" */
)

var variable = 1
var _ = huge   /* ERROR "cannot use huge (untyped int constant 1606938044258990275541962092341162602522202993782792835301376) as int value" */
var _ = iota   /* ERROR "cannot use iota outside constant declaration" */
var _ [-1]int  /* ERROR "invalid array length" */
var _ [1.5]int /* ERROR "must be integer" */
