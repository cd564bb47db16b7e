-- Prints the one diagnostic and a hover, applies the first quick fix, and saves once the diagnostic has gone.
local function wait_for(count)
  assert(vim.wait(30000, function() return #vim.diagnostic.get(0) == count end, 20), "waited in vain")
end

local function ask(method, params)
  return select(2, next(vim.lsp.buf_request_sync(0, method, params, 30000))).result
end

local is_done, failure = pcall(function()
  wait_for(1)
  local found = vim.diagnostic.get(0)[1]
  local line = vim.api.nvim_buf_get_lines(0, found.lnum, found.lnum + 1, true)[1]
  vim.fn.search('wref id="\\zsw2')
  local hover = ask("textDocument/hover", vim.lsp.util.make_position_params(0, "utf-16"))
  io.stdout:write(line:sub(found.col + 1, found.end_col), "\n", hover.contents.value, "\n")

  vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
  local params = vim.lsp.util.make_range_params(0, "utf-16")
  params.context = { diagnostics = {} }
  vim.lsp.util.apply_workspace_edit(ask("textDocument/codeAction", params)[1].edit, "utf-16")
  wait_for(0)
  vim.cmd("write")
end)
io.stderr:write(failure or "")
vim.cmd(is_done and "quitall" or "cquit")
