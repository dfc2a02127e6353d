//! Strongly connected components (Tarjan 1972), with an explicit stack.

/// Calls `visit` on each component that `roots` reach, after all the components that it reaches.
/// Vertices are numbers below `size`.
pub fn components<I: Iterator<Item = u32>, E>(
    size: usize,
    roots: impl IntoIterator<Item = u32>,
    successors: impl Fn(u32) -> I,
    mut visit: impl FnMut(&[u32]) -> Result<(), E>,
) -> Result<(), E> {
    const UNSEEN: u32 = 0;
    const DONE: u32 = u32::MAX;
    // For an open vertex: the least height on `open` that it is known to reach.
    let mut low = vec![UNSEEN; size];
    let mut open = Vec::new();
    let mut path: Vec<(u32, u32, I)> = Vec::new();
    for root in roots {
        let mut next = (low[root as usize] == UNSEEN).then_some(root);
        loop {
            if let Some(vertex) = next {
                open.push(vertex);
                low[vertex as usize] = open.len() as u32;
                path.push((vertex, open.len() as u32, successors(vertex)));
            }
            let Some((vertex, height, rest)) = path.last_mut() else { break };
            let (vertex, height) = (*vertex as usize, *height);
            let mut least = low[vertex];
            next = rest.find(|&successor| match low[successor as usize] {
                UNSEEN => true,
                reached => {
                    least = least.min(reached);
                    false
                }
            });
            low[vertex] = least;
            if next.is_some() {
                continue;
            }
            path.pop();
            if least == height {
                let members = &open[height as usize - 1..];
                visit(members)?;
                members.iter().for_each(|&member| low[member as usize] = DONE);
                open.truncate(height as usize - 1);
            } else if let Some(&(parent, ..)) = path.last() {
                low[parent as usize] = low[parent as usize].min(least);
            }
        }
    }
    Ok(())
}
