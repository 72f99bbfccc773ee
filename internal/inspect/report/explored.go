package report

import "fmt"

// Explored counts the stories of an exploration, whose scenarios tell each kind of failure once.
type Explored struct {
	Stories int `json:"stories"`
	Passed  int `json:"passed"`
	Failed  int `json:"failed"`
	Kinds   int `json:"kinds_of_failure"`
}

// String returns such as "500 stories: 470 passed, 12 failed in 2 ways".
func (e *Explored) String() string {
	text := fmt.Sprintf("%d stories: %d passed, %d failed", e.Stories, e.Passed, e.Failed)
	if e.Kinds > 0 {
		text += " in " + plural(e.Kinds, "way")
	}
	return text
}
