package main

import (
	"missing"       /* ERROR "could not import missing" */
	"other/colours" /* ERROR ""other/colours" imported and not used" */
	. "other/colours"
	"shapes"
	solids "shapes" /* ERROR ""shapes" imported as solids and not used" */
)

var (
	_ = Red + missing.Anything
	_ = shapes               /* ERROR "use of package shapes without selector" */
	_ = shapes.hidden        /* ERROR "name hidden not exported by package shapes" */
	_ = shapes.Shonw         /* ERROR "undefined: shapes.Shonw (did you mean Shown?)" */
	_ = shapes.Box{}.depth   /* ERROR "cannot refer to unexported field depth" */
	_ = shapes.Box{depth: 1} /* ERROR "cannot refer to unexported field depth in struct literal" */
	_ = shapes.Box{1, 2}     /* ERROR "implicit assignment to unexported field depth" */

	_ interface{ area() int } = shapes.Box{} /* ERROR "unexported method area" */
)

func colours() {} /* ERROR "colours already declared through import" */
