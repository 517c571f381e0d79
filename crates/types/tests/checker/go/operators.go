package main

type Flag bool

func arithmetic(i int, u uint8, f float64, s string, x any) {
	_ = i + u   /* ERROR "invalid operation: i + u (mismatched types int and uint8)" */
	_ = u + 256 /* ERROR "256 (untyped int constant) overflows uint8" */
	_ = i * 1.5 /* ERROR "truncated to int" */
	_ = s + 1   /* ERROR "mismatched types string and untyped int" */
	_ = s - s   /* ERROR "operator - not defined on s" */
	_ = !i      /* ERROR "operator ! not defined on i" */
	_ = x + x   /* ERROR "operator + not defined on x" */
	_ = i / 0   /* ERROR "division by zero" */
	_ = f / 0
	i += f  /* ERROR "invalid operation: i += f (mismatched types int and float64)" */
	s++     /* ERROR "non-numeric type string" */
	_ = *i  /* ERROR "cannot indirect i" */
	_ = <-i /* ERROR "cannot receive from non-channel" */
}

func shifts(n int, f float64) {
	var _ int64 = 1.0 << n
	var _ = 1.0 << n       /* ERROR "shifted operand 1.0 (type float64) must be integer" */
	var _ uint8 = 256 << n /* ERROR "overflows uint8" */
	_ = 1<<n == 1.0        /* ERROR "must be integer" */
	_ = make([]int, 1.0<<n)
	_ = string(1 << n) /* ERROR "must be integer" */
	_ = n << 2.0
	_ = n << -1 /* ERROR "negative shift count" */
	_ = n << f  /* ERROR "shift count f (variable of type float64) must be integer" */
}

func comparisons(x any, e error, s []int, p *int, r struct{ f func() }) {
	var _ Flag = x == 1 && x != e && s == nil
	_ = s == s     /* ERROR "slice can only be compared to nil" */
	_ = x == s     /* ERROR "slice can only be compared to nil" */
	_ = r == r     /* ERROR "struct containing func() cannot be compared" */
	_ = p < p      /* ERROR "operator < not defined on pointer" */
	_ = e == 1     /* ERROR "mismatched types" */
	_ = nil == nil /* ERROR "operator == not defined on untyped nil" */
	_ = *p == nil  /* ERROR "mismatched types int and untyped nil" */
}
