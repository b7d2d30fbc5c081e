[Greets the world. This loop never runs, so it may hold any prose.]

++++++++++ [
  >+++++++ >++++++++++ >+++++++++++ >++++ >+++ >+++++++++ >+
  <<<<<<<-
]
>++. >+. >--.. +++. >++++. >++.    Hello and a comma and a space
>---. <<<. +++. ------. <-.        World
>>>+. >>.                          an exclamation mark and a line feed
