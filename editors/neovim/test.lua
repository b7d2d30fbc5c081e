-- Uses esoc through Neovim's own commands. `scripts/test-editors` runs it in an empty folder.

local function wait_for(what, condition)
  assert(vim.wait(60000, condition), "gave up waiting for " .. what)
end

local function expect_text(lines)
  wait_for(table.concat(lines, " "), function()
    return vim.deep_equal(vim.api.nvim_buf_get_lines(0, 0, -1, true), lines)
  end)
end

local function expect_diagnostic(words)
  wait_for(words, function()
    local first = vim.diagnostic.get(0)[1]
    return first ~= nil and first.message:find(words, 1, true) ~= nil
  end)
end

local function expect_no_diagnostic()
  wait_for("the diagnostics to go", function()
    return #vim.diagnostic.get(0) == 0
  end)
end

local function open(name, lines)
  vim.fn.writefile(lines, name)
  vim.cmd.edit(name)
  wait_for("the server", function()
    return #vim.lsp.get_clients({ bufnr = 0, name = "esoc" }) == 1
  end)
end

local function apply_preferred_action()
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.isPreferred
    end,
  })
end

local function repairs(name, lines, added, repaired)
  open(name, lines)
  vim.api.nvim_buf_set_lines(0, 1, 1, true, { added })
  expect_diagnostic("target has moved")
  apply_preferred_action()
  expect_text(repaired)
  expect_no_diagnostic()
end

open("greet.etr", { 'let: name = "😀" println(nmae)' })
expect_diagnostic("no variable named `nmae`")
apply_preferred_action()
expect_text({ 'let: name = "😀" println(name)' })
expect_no_diagnostic()

vim.api.nvim_win_set_cursor(0, { 1, 6 })
vim.lsp.buf.rename("face")
expect_text({ 'let: face = "😀" println(face)' })

repairs(
  "count.ascf",
  { "$(n, num) =(n, 3) <(n)", "+(n, -1) ?(n, -2)" },
  "<(n)",
  { "$(n, num) =(n, 3) <(n)", "<(n)", "+(n, -1) ?(n, -3)" }
)
repairs("skip.bland", { "_n.xn.8.8.", '"Hi.>' }, "*", { "_n.xn.12.12.", "*", '"Hi.>' })
print("Neovim: all is well\n")
