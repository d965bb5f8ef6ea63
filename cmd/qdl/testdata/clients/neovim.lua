-- Works on m.qdl as a user would. Neovim turns each position into bytes, so it checks the server's.
local function line(number) return vim.fn.getline(number) end

local function await(what, holds)
  assert(vim.wait(100000, holds, 10), 'it never happens that ' .. what .. ': ' .. vim.inspect(vim.diagnostic.get()))
end

-- Whether a diagnostic of this buffer lies on exactly this text, with a message that holds the other.
local function marked(text, message)
  for _, d in ipairs(vim.diagnostic.get(0)) do
    if line(d.lnum + 1):sub(d.col + 1, d.end_col) == text and d.message:find(message, 1, true) then return true end
  end
  return false
end

local function move(number, text) vim.api.nvim_win_set_cursor(0, { number, line(number):find(text, 1, true) - 1 }) end

local function ask(method, params)
  local _, answer = next(assert(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, 100000)))
  return answer.result
end

local function session()
  vim.o.hidden = true
  local client = (vim.lsp.get_clients or vim.lsp.get_active_clients)
  await('the server starts', function() return client()[1] and client()[1].initialized end)
  local progress = {}
  vim.lsp.handlers['$/progress'] = function(_, params) table.insert(progress, params.value.kind) end

  vim.fn.append(3, 'theorem  typo:𝑥≤𝑥 ∧ 𝑦=0;')
  await('the mistake is marked', function() return marked('𝑦', 'is not declared') end)

  move(3, '𝑥 - 1')
  vim.cmd('normal gd')
  await('the library opens', function() return vim.fn.expand('%:t') == 'lib.qdl' end)
  assert(vim.fn.col('.') == 5, 'the cursor is not at the declaration')
  vim.fn.append(1, 'const 𝑦: Real;')
  vim.cmd('buffer m.qdl')
  await('the unsaved library mends the mistake', function() return #vim.diagnostic.get() == 0 end)

  move(4, '=0')
  local offered = vim.tbl_map(function(item) return item.label end, ask('completion', vim.lsp.util.make_position_params(0, 'utf-16')))
  assert(vim.tbl_contains(offered, '𝑦'), vim.inspect(offered))
  local outline = ask('documentSymbol', { textDocument = vim.lsp.util.make_text_document_params() })
  assert(#outline == 3 and outline[3].name == 'typo', vim.inspect(outline))
  vim.lsp.util.apply_text_edits(ask('formatting', vim.lsp.util.make_formatting_params()), vim.fn.bufnr(), 'utf-16')
  assert(line(4) == 'theorem typo: 𝑥 ≤ 𝑥 ∧ 𝑦 = 0;' and vim.fn.line('$') == 4, line(4))

  vim.cmd('4delete | silent write')
  await('the search ends', function() return progress[#progress] == 'end' end)
  assert(progress[1] == 'begin' and progress[2] == 'report', vim.inspect(progress))
  await('the outcomes are marked', function()
    return marked('up', 'proved') and marked('down', 'refuted') and marked('𝑥 >= 0', 'counterexample')
  end)

  move(3, '𝑥 >=')
  local hover = ask('hover', vim.lsp.util.make_position_params(0, 'utf-16')).contents.value
  assert(hover:find('𝑥 = -1', 1, true), hover)

  vim.ui.select = function(actions, _, choose) choose(actions[1], 1) end
  move(2, 'y + 1')
  vim.cmd('normal ga')
  await('the invariant is inserted', function() return line(2):find('y + 1}* @invariant(', 1, true) end)
  vim.cmd('silent write')
  await('the proof is used again', function() return marked('up', 'proved (reused') and marked('down', 'refuted') end)
  assert(not marked('{', 'found'), 'the invariant is offered again')

  vim.fn.writefile({ 'import "lib.qdl";', 'theorem far: y = y;' }, 'other.qdl')
  move(2, 'y + 1')
  vim.cmd('normal grr')
  await('the references are listed', function() return #vim.fn.getqflist() >= 7 end)
  vim.cmd('cclose')
  vim.ui.input = function(_, answer) answer('speed') end
  vim.cmd('normal grn')
  await('the name changes', function() return line(2):find('speed := speed + 1', 1, true) end)
  await('the marks go', function() return not marked('up', 'proved') end)
  vim.cmd('silent wall')
  ask('codeLens', { textDocument = vim.lsp.util.make_text_document_params() }) -- it is answered after the saves
  assert(vim.fn.readfile('other.qdl')[2] == 'theorem far: speed = speed;' and vim.fn.readfile('lib.qdl')[1] == 'var 𝑥, speed: Real;')
  await('the saves prove it', function() return marked('up', 'proved') end)

  -- Neovim does not read a hidden buffer again, and may watch no file.
  vim.fn.writefile({ 'var 𝑥, speed: Real;' }, 'lib.qdl')
  await('a change on disk takes the mark away', function() return not marked('up', 'proved') end)

  -- The new server must hear of the unsaved library, without which the model has a mistake.
  vim.api.nvim_buf_set_lines(vim.fn.bufnr('lib.qdl'), -1, -1, true, { 'pred unsaved = true;' })
  vim.fn.append(3, { 'theorem last:', '  unsaved;' })
  local stops = {
    function(old) if vim.lsp.stop_client then vim.lsp.stop_client(old.id) else old:stop() end end,
    function(old) old:stop(true) end,
    vim.fn.exists(':lsp') == 2 and function() vim.cmd('lsp restart') end or nil,
  }
  for _, stop in ipairs(stops) do
    move(5, 'unsaved')
    vim.cmd('normal grp')
    await('one theorem is proved', function() return marked('last', 'proved') end)
    assert(not marked('up', 'proved'), 'another theorem is proved too')
    local old = client()[1]
    assert(vim.diagnostic.config(nil, vim.lsp.diagnostic.get_namespace(old.id)).update_in_insert, 'a mark would stay while one types')
    stop(old)
    await('the marks go with the server', function() return #vim.diagnostic.get() == 0 and not vim.lsp.get_client_by_id(old.id) end)
    vim.cmd('doautocmd BufEnter')
    await('there is a new server', function() return client()[1] and client()[1].initialized end)
    vim.cmd('doautocmd BufEnter')
    assert(#client() == 1, 'there are two servers')
  end
  vim.cmd('silent write')
  await('a save reaches the new server', function() return marked('up', 'proved') and marked('last', 'proved') end)

  local old = client()[1]
  old:stop(true)
  await('the old server goes', function() return #vim.diagnostic.get() == 0 and not vim.lsp.get_client_by_id(old.id) end)
  vim.cmd('edit')
  await(':edit starts a server', function() return client()[1] and client()[1].initialized end)
  vim.cmd('silent write')
  await('a save is proved after :edit', function() return marked('last', 'proved') end)
end

local passed, failure = xpcall(session, debug.traceback)
io.stdout:write(passed and 'passed' or failure, '\n')
vim.cmd(passed and 'qall!' or 'cquit')
