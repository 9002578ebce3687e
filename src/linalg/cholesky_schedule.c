/* Dividing a factor among threads. The division depends on the factor alone, and so do the results. */
#include "linalg/cholesky_layout.h"

#include <math.h>

/* A smaller factor, in entries, does not pay for starting a thread. A larger one is cut into about so many subtrees. */
enum { SMALLEST_SHARED = 200000, SUBTREES = 32 };

typedef struct tree_node {
    int32_t parent, branch;
    int64_t weight; /* the entries of its subtree */
    int level;      /* 0 in the subtrees, and above them about one more for each separator of a nested dissection */
} tree_node;

/* A supernode's parent holds its first further row, and comes after it. Returns the highest level. */
static int build_tree(const cholesky_layout *layout, tree_node *tree) {
    double share = layout->worth_threads ? 1.4 * (double)layout->entries / SUBTREES : INFINITY;
    int highest = 0;
    for (int32_t s = 0; s < layout->supernode_count; s++) {
        const supernode *node = &layout->supernodes[s];
        tree[s].parent = node->rows > node->columns ? layout->holder[node->below[0]] : -1;
        tree[s].weight += (int64_t)node->columns * (node->rows - node->columns / 2);
        if (tree[s].parent >= 0) tree[tree[s].parent].weight += tree[s].weight;
        while ((double)tree[s].weight > ldexp(share, tree[s].level)) tree[s].level++;
        if (tree[s].level > highest) highest = tree[s].level;
    }
    return highest;
}

static bool begins_branch(const tree_node *tree, int32_t s) {
    return tree[s].parent < 0 || tree[tree[s].parent].level != tree[s].level;
}

static void number_branches(cholesky_layout *layout, int highest, tree_node *tree) {
    for (int level = 0; level <= highest; level++) {
        for (int32_t s = layout->supernode_count - 1; s >= 0; s--)
            if (tree[s].level == level)
                tree[s].branch = begins_branch(tree, s) ? layout->branch_count++ : tree[tree[s].parent].branch;
        if (level == 0) layout->subtree_count = layout->branch_count;
    }
}

static tfm_status gather_branches(pool *owner, cholesky_layout *layout, const tree_node *tree) {
    int32_t *members = NULL;
    TRY(ALLOC(owner, layout->branches, layout->branch_count));
    TRY(ALLOC(owner, members, layout->supernode_count));
    for (int32_t s = 0; s < layout->supernode_count; s++) layout->branches[tree[s].branch].count++;
    for (branch *part = layout->branches; part < layout->branches + layout->branch_count; part++) {
        int32_t count = part->count;
        *part = (branch){.members = members, .parent = -1, .child = -1, .sibling = -1};
        members += count;
    }
    for (int32_t s = 0; s < layout->supernode_count; s++) {
        branch *part = &layout->branches[tree[s].branch];
        part->members[part->count++] = s;
        if (tree[s].parent < 0 || !begins_branch(tree, s)) continue;
        part->parent = tree[tree[s].parent].branch;
        part->sibling = layout->branches[part->parent].child;
        layout->branches[part->parent].child = tree[s].branch;
    }
    return TFM_OK;
}

static void redirect(int32_t count, int32_t *rows, int32_t first_outer, const int32_t *place_of_row) {
    for (int32_t i = 0; i < count; i++)
        if (rows[i] >= first_outer) rows[i] = place_of_row[rows[i]];
}

/* Every row beyond a branch, of its members or its children, is a further row of its root. */
static tfm_status assign_places(pool *owner, cholesky_layout *layout, branch *part, int32_t *place_of_row) {
    const supernode *root = &layout->supernodes[part->members[part->count - 1]];
    int32_t first_outer = root->first + root->columns;
    part->first_place = (int32_t)layout->places;
    part->outer_count = root->rows - root->columns;
    layout->places += part->outer_count;
    TRY(ALLOC(owner, part->outer, part->outer_count));
    for (int32_t i = 0; i < part->outer_count; i++) {
        part->outer[i] = root->below[i];
        place_of_row[root->below[i]] = part->first_place + i;
    }
    for (int32_t m = 0; m < part->count; m++) {
        const supernode *node = &layout->supernodes[part->members[m]];
        redirect(node->rows - node->columns, node->below, first_outer, place_of_row);
    }
    for (int32_t b = part->child; b >= 0; b = layout->branches[b].sibling)
        redirect(layout->branches[b].outer_count, layout->branches[b].outer, first_outer, place_of_row);
    return TFM_OK;
}

tfm_status cholesky_schedule(pool *owner, cholesky_layout *layout) {
    SCRATCH(scratch);
    tree_node *tree = NULL;
    int32_t *place_of_row = NULL;
    TRY(ALLOC(&scratch, tree, layout->supernode_count));
    TRY(ALLOC(&scratch, place_of_row, layout->size));
    layout->worth_threads = layout->entries >= SMALLEST_SHARED;
    number_branches(layout, build_tree(layout, tree), tree);
    TRY(gather_branches(owner, layout, tree));
    layout->places = layout->size;
    for (int32_t b = 0; b < layout->branch_count; b++)
        TRY(assign_places(owner, layout, &layout->branches[b], place_of_row));
    return TFM_OK;
}
